package link

import (
	"math"
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// stayWindow is the seconds over which a link is judged. Velocities say little beyond.
const stayWindow = 40.0

// A Stay is a link's time in range, were both vehicles to keep their velocities.
// One that passes close by makes up for its losses at the edge of the range. An
// edge link, which is never far from that, cannot.
type Stay struct {
	Seconds float64
	// Hardness is its mean over that time.
	Hardness float64
}

// StayOf returns the stay of a vehicle that is within the range span, or will be.
func StayOf(offset, closing motion.Vec, span unit.Metres) Stay {
	from, to := region.Within(offset, closing, span)
	if from == 0 {
		_, past := region.Within(offset, closing.Scale(-1), span)
		from = -past
	}
	s := Stay{Seconds: to - from}
	from, to = max(from, -stayWindow/2), min(to, max(from, 0)+stayWindow/2)
	const points = 6
	for i := range points {
		place := offset.Add(closing.Scale(from + (to-from)*(float64(i)+0.5)/points))
		s.Hardness += Hardness(place.Len()/float64(span)) / points
	}
	return s
}

const (
	// A radius grows by edgeWidening as a stay's hardness goes from edgeBegins to edgeFull.
	edgeWidening = 0.16
	edgeBegins   = 0.3
	edgeFull     = 0.8
)

// Widening is the factor on the link's radius.
func (s Stay) Widening() unit.Metres {
	return unit.Metres(1 + edgeWidening*min(max((s.Hardness-edgeBegins)/(edgeFull-edgeBegins), 0), 1))
}

const (
	// At the usual set point, a link misses its target with a chance of about 0.4
	// times its risk, the cube of its stay's hardness. usualRisk thus leaves 99.2%.
	usualRisk = 0.021
	// That chance goes with the fourth power of the losses allowed.
	cautionPower = 0.25
	// The bounds keep the edge of the range at the target, and a region affordable.
	leastCaution, mostCaution = 0.6, 1.15
	// priorLinks are taken to be of the usual risk, so that a few links say little.
	priorLinks = 10
	// mixMemory is the time in which a round's weight falls to 1/e.
	mixMemory = 10 * time.Second
)

// A Mix is how much of a receiver's links are edge links: few along one road,
// and many where roads cross or run side by side.
type Mix struct{ links, risk, weight float64 }

// Round lets the earlier rounds age. Add then takes each link that is in range.
func (m *Mix) Round(interval time.Duration) {
	keep := math.Exp(-interval.Seconds() / mixMemory.Seconds())
	m.links, m.risk, m.weight = m.links*keep, m.risk*keep, 1-keep
}

// Add takes a link whose sender has so many frames a second. A brief link
// stands for all of its kind that come and go in the window.
func (m *Mix) Add(s Stay, hz float64) {
	if hz > 0 && s.Seconds*hz >= fewFrames {
		links := m.weight * (1 + stayWindow/s.Seconds)
		m.links, m.risk = m.links+links, m.risk+links*s.Hardness*s.Hardness*s.Hardness
	}
}

// Caution is the factor on the losses allowed that keeps 99% of the links at their target.
func (m *Mix) Caution() float64 {
	risk := (m.risk + priorLinks*usualRisk) / (m.links + priorLinks)
	return min(max(math.Pow(usualRisk/risk, cautionPower), leastCaution), mostCaution)
}
