// Package demand owns what a node learns from its own queue: how many slots its
// traffic needs, and whether it has a rhythm: one frame in each period.
package demand

import (
	"math"
	"time"

	"cpsd/unit"
)

const (
	// memory is the time constant of the measured load. Tuned: a longer one
	// steadies the claims, and follows a change later.
	memory = 1500 * time.Millisecond
	// headroom is the factor on the mean load of traffic that has no rhythm.
	// Tuned: more keeps its queue short, and leaves more claimed slots empty.
	headroom = 1.4
	// promptHz is the rate up to which small frames get a slot each. Tuned: more
	// spares them the wait to share a slot, and takes more slots.
	promptHz = 20
	// jitter is the share of its period by which a rhythm may waver. Tuned: more
	// recognises rougher timers, and makes their frames wait longer.
	jitter = 0.25
	// minPeriod is the shortest period that counts as a rhythm. Tuned: shorter
	// periods hold too few slots to choose from.
	minPeriod = 20 * time.Millisecond
)

// A Meter watches the frames that the application offers.
type Meter struct {
	// times is a ring of the last offers, of count in all.
	times [16]unit.Instant
	count int
	first unit.Instant
	// frames and slots are sums that fade by memory, as of the last offer.
	frames, slots float64
}

// Offer takes a frame that fills the given share of a slot.
func (m *Meter) Offer(at unit.Instant, share float64) {
	if m.count == 0 {
		m.first = at
	}
	fade := m.fade(at)
	m.frames, m.slots = m.frames*fade+1, m.slots*fade+share
	m.times[m.count%len(m.times)] = at
	if m.count++; m.count == 2*len(m.times) {
		m.count = len(m.times)
	}
}

// offer returns the time of the offer that came back offers before the last.
func (m *Meter) offer(back int) unit.Instant { return m.times[(m.count-1-back)%len(m.times)] }

func (m *Meter) fade(now unit.Instant) float64 {
	if m.count == 0 {
		return 0
	}
	return math.Exp(-max(0, now.Sub(m.offer(0)).Seconds()) / memory.Seconds())
}

// A Need is what the traffic needs of one cycle.
type Need struct {
	Slots int
	// Period is that of the application's rhythm, or zero if it has none. There
	// are then Slots periods in the cycle, and one of them starts at Phase.
	Period time.Duration
	Phase  unit.Instant
}

// Spread returns the slots to hold if at least so many are wanted. A rhythm's
// period is divided evenly, so that its frames still come just before a slot.
func (n *Need) Spread(atLeast int) int {
	if n.Period == 0 {
		return atLeast
	}
	times := (atLeast + n.Slots - 1) / n.Slots
	n.Slots, n.Period = n.Slots*times, n.Period/time.Duration(times)
	return n.Slots
}

// Need returns what the traffic needs of a cycle of the given length.
func (m *Meter) Need(now unit.Instant, cycle time.Duration) Need {
	if m.count == 0 {
		return Need{}
	}
	if need, ok := m.rhythm(now, cycle); ok {
		return need
	}
	// Young traffic has not yet filled the sums, so they are scaled up by its age.
	age := max(now.Sub(m.first), 200*time.Millisecond)
	perSecond := m.fade(now) / (memory.Seconds() * -math.Expm1(-age.Seconds()/memory.Seconds()))
	hz := max(m.slots*perSecond, min(m.frames*perSecond, promptHz))
	// Random traffic needs a standard deviation more, which is the root of the mean.
	slots := hz * cycle.Seconds()
	return Need{Slots: int(math.Round(slots*headroom + math.Sqrt(slots)))}
}

// rhythm recognises one frame in each period, with a whole number of periods in the cycle.
func (m *Meter) rhythm(now unit.Instant, cycle time.Duration) (Need, bool) {
	n := min(m.count, len(m.times))
	if n < 3 {
		return Need{}, false
	}
	last := m.offer(0)
	mean := last.Sub(m.offer(n-1)) / time.Duration(n-1)
	if mean < minPeriod || mean > cycle*5/4 || now.Sub(last) > 3*mean {
		return Need{}, false
	}
	periods := (cycle + mean/2) / mean
	period := cycle / periods
	var early, late time.Duration
	for back := range n {
		off := m.offer(back).Sub(last) + time.Duration(back)*period
		early, late = min(early, off), max(late, off)
	}
	if float64(late-early) > jitter*float64(period) {
		return Need{}, false
	}
	return Need{Slots: int(periods), Period: period, Phase: last.Add(late)}, true
}
