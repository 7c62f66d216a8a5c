// Package cps is the protocol of Cyber-Physical Scheduling. A Node is a state
// machine with no I/O, clock, goroutine or global randomness. The daemon and the
// simulator drive it through the same methods.
//
// Node is a facade. Its parts are in internal, and data goes through them one way:
//
//	fixes   → ego ───────┐
//	beacons → admission → table → ground → radius → access → election → beacon
//	          ↳ airclock
package cps

import (
	"time"

	"cpsd/cps/internal/access"
	"cpsd/cps/internal/admission"
	"cpsd/cps/internal/airclock"
	"cpsd/cps/internal/beacon"
	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/demand"
	"cpsd/cps/internal/ego"
	"cpsd/cps/internal/election"
	"cpsd/cps/internal/ground"
	"cpsd/cps/internal/radius"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// maxSkip is the longest step forward of the clock that a node's knowledge
	// survives. Derived: it is the shortest life of a record.
	maxSkip = 2 * time.Second
	// checkEvery is the time between two checks of whether the node must be
	// silent. Tuned: it trades processor time for a prompt reaction.
	checkEvery = 100 * time.Millisecond
)

// A Node is one vehicle's share of the protocol. It is not safe for concurrent use.
type Node struct {
	// slot is the one last advanced to, and wake the next in which there is work.
	slot, wake unit.Slot
	running    bool
	// silence is never NoSlot, which only Status reports.
	silence Silence
	// sent counts broadcast data frames. If sentUntil is not zero, it counts
	// those of the slots before that one.
	sent      uint16
	sentUntil unit.Slot
	// knownUntil is when the neighbours will forget the node, unless it sends
	// another beacon. knownBefore is the same, were its last beacon unsent.
	knownUntil, knownBefore unit.Instant
	// slotted is Status.SlottedBeacons.
	slotted uint64

	cal       calendar.Calendar
	election  election.Election
	ego       *ego.Track
	airClock  *airclock.Clock
	admission *admission.Checker
	table     *table.Table
	ground    ground.Ground
	radius    *radius.Learner
	access    *access.Chooser
	schedule  *beacon.Schedule
	composer  beacon.Composer
	demand    demand.Meter

	cfg Config
	// These say that those mechanisms are on.
	relaying, eventBeacons, streets bool

	former   []formerAddress
	heard    uint64
	rejected map[Rejection]uint64
	record   wire.Record // scratch memory
}

func (n *Node) now() unit.Instant { return n.slot.Start(n.cal.Slot) }

func (n *Node) clock() ego.Clock { return ego.Clock{Now: n.now(), Running: n.running} }

// Advance moves the node on to a slot, and returns the beacon to send in it, if
// any. Call it for each slot in order, up to 50 ms ahead of time. Slots may be
// skipped; after a step back, or a long one forward, the node starts afresh.
func (n *Node) Advance(slot unit.Slot) (Beacon, bool) {
	if slot != n.slot+1 && n.running && (slot <= n.slot || slot-n.slot > n.cal.Slots(maxSkip)) {
		n.ego.Reset()
		n.admission.ClockStepped()
		n.table.Clear()
		n.ground.Reset()
		n.demand = demand.Meter{}
		n.withdraw(NoPosition)
	}
	n.slot, n.running = slot, true
	if slot < n.wake {
		return Beacon{}, false
	}
	n.table.Expire(n.now())
	if silence := n.reasonForSilence(); silence != n.silence {
		n.withdraw(silence)
	}
	n.wake = slot + n.cal.Slots(checkEvery)
	if n.silence == NoPosition {
		return Beacon{}, false
	}
	n.reviewAccess()
	b, ok := n.dueBeacon()
	_, due := n.schedule.Next()
	n.wake = max(slot+1, min(n.wake, due))
	return b, ok
}

// reasonForSilence returns why the node may send no data. After any other
// reason has passed, or its record has expired, it must discover its neighbours again.
func (n *Node) reasonForSilence() Silence {
	switch now := n.now(); {
	case n.admission.Yields(now):
		return ClockDisagrees
	case n.ego.Lost(n.clock()):
		return NoPosition
	case n.admission.YieldsToTwin(now):
		return DuplicateAddress
	case n.silence != NotSilent || now >= n.knownUntil:
		return Discovering
	}
	return NotSilent
}

// withdraw stops the node's data for a reason, and gives up its claims.
func (n *Node) withdraw(reason Silence) {
	n.silence, n.wake = reason, 0
	n.table.DropOwnClaims()
	n.election.Stop()
	n.schedule.Reset()
	if reason != Discovering {
		n.access.Reset()
		n.radius.SetOpen(!n.inSlots())
	}
}

// Sent counts broadcast data frames that were given to the card, up to the slot
// that the node was last advanced to. A caller that plans ahead uses SentBy.
func (n *Node) Sent(frames int) { n.sent, n.sentUntil = n.sent+uint16(frames), 0 }

// SentBy is like Sent, and says that the count is complete up to a time. Beacons
// carry that time, so that receivers count the same frames. Call it before each
// run of Advance, even with no frames.
func (n *Node) SentBy(at unit.Instant, frames int) {
	n.sent, n.sentUntil = n.sent+uint16(frames), at.Slot(n.cal.Slot)+1
}

// Unsent tells the node that its last beacon never reached the card. It gives up
// the claims that were pending in it, as nobody may have heard of them. It also
// plans fewer for the next beacon, in case planning made this one late.
// Once its neighbours may have forgotten it, the node discovers them again.
func (n *Node) Unsent() {
	n.knownUntil, n.wake = n.knownBefore, 0
	n.table.DropOwnPending()
	n.election.Unsent()
}

// SetRequirement changes what the node asks for, and keeps its links.
func (n *Node) SetRequirement(r Requirement) error {
	if err := r.Check(); err != nil {
		return err
	}
	if r != n.cfg.Requirement {
		n.cfg.Requirement = r
		n.radius.SetRequirement(wire.Requirement(r))
		n.schedule.SetRange(r.Range)
	}
	return nil
}

// SetKeys sets the shared keys. The first seals beacons, and any of them opens
// one. With no key, beacons are neither sealed nor checked.
func (n *Node) SetKeys(keys [][]byte) error { return n.admission.SetKeys(keys) }
