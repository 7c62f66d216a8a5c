package probe

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/score"
	"cpsd/unit"
)

// Correlation says how far the interference on one link predicts that on
// another, or its own later on. A link's interference is the mean, in dBm, of
// noise and interference over its frames in one second.
type Correlation struct {
	// Spatial is between two links in the same second. DistanceM is the greater
	// of the distances between their senders and between their receivers.
	Spatial []SpatialPoint `json:"spatial"`
	// Temporal is between a link and itself.
	Temporal []TemporalPoint `json:"temporal"`
}

// A SpatialPoint is for the distances above the previous point's, up to its own.
type SpatialPoint struct {
	DistanceM unit.Metres `json:"distance_m"`
	Pearson
}

// A TemporalPoint is for one lag.
type TemporalPoint struct {
	LagS int `json:"lag_s"`
	Pearson
}

// Pearson is a correlation coefficient, with the number of pairs behind it.
type Pearson struct {
	Coefficient float64 `json:"coefficient"`
	Pairs       int     `json:"pairs"`
}

// A Correlator is an air.Listener that measures Correlation after the warm-up.
type Correlator struct {
	world  *world.World
	noise  unit.Milliwatts
	warmup time.Duration
	rng    *rand.Rand

	// seconds holds the links of the present second, and then those before it.
	seconds  []map[pair]level
	order    []pair // the present second's links; a map's order would differ from run to run
	spatial  [len(distances)]moments
	temporal [len(lags)]moments
	near     []world.Neighbor
}

type pair struct{ from, to *world.Vehicle }

type level struct{ sum, frames float32 }

func (l level) mean() float64 { return float64(l.sum / l.frames) }

// NewCorrelator returns a correlator for a world that has yet to run.
func NewCorrelator(w *world.World, noise unit.Milliwatts, warmup time.Duration, seed uint64) *Correlator {
	c := &Correlator{world: w, noise: noise, warmup: warmup, rng: world.Rand(seed, "correlation", 0), seconds: []map[pair]level{{}}}
	w.Every(warmup+time.Second, time.Second, c.closeSecond)
	return c
}

// Started does nothing: a frame counts when it ends.
func (c *Correlator) Started(*air.Frame) {}

// Ended notes the interference that a data frame met on each link.
func (c *Correlator) Ended(f *air.Frame, arrivals []air.Arrival) {
	if f.Control || f.Start < c.warmup {
		return
	}
	for i := range arrivals {
		if a := &arrivals[i]; a.InRange && !a.Sending {
			p := pair{f.Sender, a.Vehicle}
			l, known := c.seconds[0][p]
			if !known {
				c.order = append(c.order, p)
			}
			c.seconds[0][p] = level{l.sum + float32((c.noise + a.Interference).DBm()), l.frames + 1}
		}
	}
}

func (c *Correlator) closeSecond() bool {
	for _, p := range c.order {
		own := c.seconds[0][p].mean()
		for i, lag := range lags {
			if lag < len(c.seconds) {
				if before, ok := c.seconds[lag][p]; ok {
					c.temporal[i].add(own, before.mean())
				}
			}
		}
		if !p.from.Gone && !p.to.Gone {
			c.compareNearby(p, own)
		}
	}
	c.order = c.order[:0]
	c.seconds = slices.Insert(c.seconds[:min(len(c.seconds), lags[len(lags)-1])], 0, map[pair]level{})
	return true
}

// compareNearby draws a distance, and a link whose ends are both within it of
// p's. The two links have different senders, so that they share no frame.
func (c *Correlator) compareNearby(p pair, own float64) {
	within := distances[c.rng.IntN(len(distances))]
	from, fromApart := c.draw(p.from, within)
	to, toApart := c.draw(p.to, within)
	if other, ok := c.seconds[0][pair{from, to}]; ok {
		i, _ := slices.BinarySearch(distances[:], max(fromApart, toApart))
		c.spatial[i].add(own, other.mean())
	}
}

func (c *Correlator) draw(v *world.Vehicle, within unit.Metres) (*world.Vehicle, unit.Metres) {
	if c.near = c.world.Around(v, within, c.near); len(c.near) == 0 {
		return nil, 0
	}
	s := c.near[c.rng.IntN(len(c.near))]
	return s.Vehicle, s.Distance
}

// Close returns what was found.
func (c *Correlator) Close() *Correlation {
	var found Correlation
	for i, d := range distances {
		found.Spatial = append(found.Spatial, SpatialPoint{d, c.spatial[i].pearson()})
	}
	for i, lag := range lags {
		found.Temporal = append(found.Temporal, TemporalPoint{lag, c.temporal[i].pearson()})
	}
	return &found
}

// moments gather a correlation from a stream, by Welford's method.
type moments struct{ n, meanX, meanY, xx, yy, xy float64 }

func (m *moments) add(x, y float64) {
	m.n++
	dx, dy := x-m.meanX, y-m.meanY
	m.meanX, m.meanY = m.meanX+dx/m.n, m.meanY+dy/m.n
	m.xx, m.yy, m.xy = m.xx+dx*(x-m.meanX), m.yy+dy*(y-m.meanY), m.xy+dx*(y-m.meanY)
}

func (m *moments) pearson() Pearson {
	return Pearson{score.Ratio(m.xy, math.Sqrt(m.xx*m.yy)), int(m.n)}
}
