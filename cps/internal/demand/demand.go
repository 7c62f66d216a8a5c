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
	// sizeMemory is how long a long frame is remembered at least. Tuned: a longer
	// one keeps room for a rare long frame, and wastes it meanwhile.
	sizeMemory = 15 * time.Second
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
	frames, slots, seconds float64
	// longest is the longest airtime in the present period of sizeMemory and in the one before.
	longest [2]time.Duration
	period  unit.Slot
}

// Offer takes a frame with its airtime, and the share of a slot that it fills.
func (m *Meter) Offer(at unit.Instant, airtime time.Duration, share float64) {
	if m.count == 0 {
		m.first = at
	}
	fade := m.fade(at)
	m.frames, m.slots, m.seconds = m.frames*fade+1, m.slots*fade+share, m.seconds*fade+airtime.Seconds()
	if period := at.Slot(sizeMemory); period != m.period {
		m.period, m.longest = period, [2]time.Duration{0, m.longest[0]}
	}
	m.longest[0] = max(m.longest[0], airtime)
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
	// Longest is the airtime of the longest recent frame, and Load is Meter.Load.
	Longest time.Duration
	Load    float64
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
	need, ok := m.rhythm(now, cycle)
	if !ok {
		perSecond := m.perSecond(now)
		slots := max(m.slots*perSecond, min(m.frames*perSecond, promptHz)) * cycle.Seconds()
		// Random traffic needs a standard deviation more, which is the root of the mean.
		need.Slots = int(math.Round(slots*headroom + math.Sqrt(slots)))
	}
	need.Longest, need.Load = max(m.longest[0], m.longest[1]), m.Load(now)
	return need
}

// Load returns the share of the air that the traffic would fill, up to all of it.
func (m *Meter) Load(now unit.Instant) float64 { return min(1, m.seconds*m.perSecond(now)) }

// perSecond turns the sums into rates. Young traffic has not yet filled them, so
// they are scaled up by its age.
func (m *Meter) perSecond(now unit.Instant) float64 {
	age := max(now.Sub(m.first), 200*time.Millisecond)
	return m.fade(now) / (memory.Seconds() * -math.Expm1(-age.Seconds()/memory.Seconds()))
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
