package cps

import (
	"time"

	"cpsd/unit"
)

// SetClockGood says whether the system clock is good enough for slots, as a new node
// takes it to be. Such a node is an anchor: its slot time is its system time, whatever it
// hears. Any other agrees on slot time with its neighbours, and its caller must Steer.
func (n *Node) SetClockGood(good bool) { n.airClock.SetAnchor(good) }

// Steer returns what the caller must add to its system clock to get slot time, which
// is the time of all the node's methods. Call it before each run of Advance, with the
// time by the answer before. If the answer jumps, take back what was planned.
func (n *Node) Steer(now unit.Instant) time.Duration { return n.airClock.Steer(now) }

// ClockStepped tells the node that the system clock has jumped, so that it can keep its
// group's slot time. Steer next.
func (n *Node) ClockStepped(by time.Duration) { n.airClock.Stepped(by) }

// A TimeSource says where a node's slot time comes from.
type TimeSource string

// The sources of slot time.
const (
	TimeSystem TimeSource = "system" // its own system clock: it is an anchor
	TimeAnchor TimeSource = "anchor" // an anchor's beacons, perhaps by way of others'
	TimeGroup  TimeSource = "group"  // agreement among nodes of which none is an anchor
	TimeAlone  TimeSource = "alone"  // its own clock, until it hears somebody
)

// SlotTime describes a node's slot time.
type SlotTime struct {
	Source TimeSource
	// Hops is how many beacons it is from the anchor, under TimeAnchor.
	Hops int
	// Offset is what is added to the system clock, and Rate by how much that grows, as a ratio.
	Offset time.Duration
	Rate   float64
	// Bound is the most by which the neighbours that it hears and agrees with may
	// differ from it. It is zero where it measures none.
	Bound time.Duration
	// CardStamps says that it times beacons by the card's clock.
	CardStamps bool
}

func (n *Node) slotTime() SlotTime {
	s := n.airClock.State(n.now())
	t := SlotTime{Source: TimeAlone, Hops: s.Hops, Offset: s.Offset, Rate: s.Rate, Bound: s.Bound, CardStamps: s.Stamped}
	switch {
	case s.Anchor:
		t.Source = TimeSystem
	case s.Hops > 0:
		t.Source = TimeAnchor
	case s.InGroup:
		t.Source = TimeGroup
	}
	return t
}
