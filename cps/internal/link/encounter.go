package link

import (
	"math"
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// An Encounter is a link's time in range, if both vehicles keep their velocities.
//
// Vehicles that pass close by make up there for what they lose at the edge of
// the range. An edge link stays near the edge, and cannot.
type Encounter struct {
	Seconds float64
	// Edge says how much of that time it is at the edge of the range, from 0 to 1.
	Edge float64
}

// EncounterOf returns the encounter with a vehicle that is in range, or will be.
func EncounterOf(offset, relVel motion.Vec, linkRange unit.Metres) Encounter {
	from, to := region.Within(offset, relVel, linkRange)
	if from == 0 {
		_, past := region.Within(offset, relVel.Scale(-1), linkRange)
		from = -past
	}
	e := Encounter{Seconds: to - from}
	from, to = max(from, -encounterWindow/2), min(to, max(from, 0)+encounterWindow/2)
	const points = 6
	for i := range points {
		position := offset.Add(relVel.Scale(from + (to-from)*(float64(i)+0.5)/points))
		if length := position.Len() / float64(linkRange); length >= minLength {
			e.Edge += relativeLoss(length) * length * length / points
		}
	}
	return e
}

// Widening is the factor on the link's radius, if its sender has so many links. It is above 1 for an edge link.
func (e Encounter) Widening(links int) unit.Metres {
	most := edgeWidening + (crowdedWidening-edgeWidening)*min(max(float64(links-fewLinks)/(manyLinks-fewLinks), 0), 1)
	return unit.Metres(1 + most*min(max((e.Edge-edgeBegins)/(edgeFull-edgeBegins), 0), 1))
}

// An EdgeShare estimates how many of a receiver's links are edge links. They are
// few along one road, and many where roads cross or run side by side.
type EdgeShare struct{ links, risk, weight float64 }

// Round begins a round, and lets the earlier ones fade. Add then takes each link.
func (s *EdgeShare) Round(interval time.Duration) {
	keep := math.Exp(-interval.Seconds() / edgeMemory.Seconds())
	s.links, s.risk, s.weight = s.links*keep, s.risk*keep, 1-keep
}

// Add takes a link whose sender sends hz frames a second. A short encounter
// counts several times, for the others like it that come and go in the window.
func (s *EdgeShare) Add(e Encounter, hz float64) {
	if hz > 0 && e.Seconds*hz >= fewFrames {
		links := s.weight * (1 + encounterWindow/e.Seconds)
		s.links, s.risk = s.links+links, s.risk+links*e.Edge*e.Edge*e.Edge
	}
}

// LossFactor scales the losses allowed, so that about 99% of links meet their target.
// It is at most 1: a link of the full range is owed the target too.
func (s *EdgeShare) LossFactor() float64 {
	risk := (s.risk + priorLinks*usualRisk) / (s.links + priorLinks)
	return min(max(math.Pow(usualRisk/risk, riskPower), minLossFactor), 1)
}
