package probe

import (
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/score"
)

const (
	// clockPeriod is the time between two looks at the clocks.
	clockPeriod = 100 * time.Millisecond
	// The clocks agree while agreedShare of the pairs are within agreedOffset, for agreedTime on end.
	agreedShare, agreedOffset, agreedTime = 0.99, 50 * time.Microsecond, time.Second
	// newcomerTime is how long a vehicle that enters the road is left out, unless it sends sooner.
	newcomerTime = 2 * time.Second
)

// Clocks compares the true slot times of the sampled nodes with those of the vehicles
// within their reach, whether they know of them or not.
type Clocks struct {
	// OffsetUS is how far apart they are, after the warm-up.
	OffsetUS score.Distribution `json:"offset_us"`
	// AgreedS is the time from which 99% of the pairs were first within 50 µs for a second. It is absent if they never were.
	AgreedS *float64 `json:"agreed_s,omitempty"`
	// BoundUS is the bound that nodes report, and BoundHeld the share of the neighbours that they hear which are within it.
	BoundUS   score.Distribution `json:"bound_us"`
	BoundHeld float64            `json:"bound_held"`
	// Apart has the share of the pairs that are not within 50 µs, every 100 ms from the start.
	Apart []float64 `json:"apart"`
}

type clockCounts struct {
	offsets, bounds score.Histogram
	bounded, held   float64
	apart           []float64
	near            []world.Neighbor
}

// WatchClocks has the inspector measure Clocks.
func (in *Inspector) WatchClocks(warmup time.Duration) {
	in.clocks = new(clockCounts)
	in.world.Every(clockPeriod, clockPeriod, func() bool {
		in.compareClocks(in.world.Now() >= warmup)
		return true
	})
}

func (in *Inspector) compareClocks(scored bool) {
	c, now := in.clocks, in.world.Now()
	counts := func(n *node) bool { return n != nil && (n.joined == 0 || now-n.joined >= newcomerTime || n.sending) }
	var pairs, apart float64
	for _, s := range in.sample {
		if !counts(s) {
			continue
		}
		c.near = in.world.Around(s.Vehicle, max(s.Node.Status().Reach, 2*s.Requirement.Range), c.near)
		for _, n := range c.near {
			if other := in.nodes.Get(n.Vehicle); counts(other) {
				offset := s.SlotTime(now).Sub(other.SlotTime(now)).Abs()
				if pairs++; offset > agreedOffset {
					apart++
				}
				if scored {
					c.offsets.Add(float64(offset.Microseconds()))
				}
			}
		}
	}
	c.apart = append(c.apart, score.Ratio(apart, pairs))
}

// checkBound holds the bound that a node reports against the neighbours that it hears.
func (in *Inspector) checkBound(s *node, bound time.Duration, neighbors []cps.Neighbor) {
	c, now := in.clocks, in.world.Now()
	if c == nil || bound == 0 {
		return
	}
	c.bounds.Add(float64(bound.Microseconds()))
	for _, n := range neighbors {
		if other := in.byAddress[n.Address]; other != nil && n.Direct {
			if c.bounded++; s.SlotTime(now).Sub(other.SlotTime(now)).Abs() <= bound {
				c.held++
			}
		}
	}
}

func (c *clockCounts) close() *Clocks {
	if c == nil {
		return nil
	}
	clocks := &Clocks{OffsetUS: c.offsets.Distribution(), BoundUS: c.bounds.Distribution(), BoundHeld: score.Ratio(c.held, c.bounded), Apart: c.apart}
	if since, ok := clocks.AgreedAfter(0); ok {
		clocks.AgreedS = new(since.Seconds())
	}
	return clocks
}

// AgreedAfter returns the first time, from the given one on, from which the clocks agreed for a second.
func (c *Clocks) AgreedAfter(from time.Duration) (since time.Duration, ok bool) {
	since = max(from.Truncate(clockPeriod), clockPeriod)
	for i := int(since/clockPeriod) - 1; i < len(c.Apart); i++ {
		if at := time.Duration(i+1) * clockPeriod; c.Apart[i] > 1-agreedShare {
			since = at + clockPeriod
		} else if at-since >= agreedTime {
			return since, true
		}
	}
	return 0, false
}
