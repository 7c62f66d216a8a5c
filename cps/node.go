// Package cps owns the protocol: neighbours and their tracks, links, exclusion
// regions, elections and the beacon format. A Node is a state machine with no
// I/O, clock, goroutine or global randomness, which the daemon and the
// simulator drive through the same methods.
package cps

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/claims"
	"cpsd/cps/internal/demand"
	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/skew"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// longestSkip is the longest jump forward that a node's knowledge survives.
	longestSkip = 2 * time.Second
	// checkEvery is the time between two checks of the node's health.
	checkEvery = 100 * time.Millisecond
	// expireEvery is the time between two sweeps of the table.
	expireEvery = 500 * time.Millisecond
)

// A Node is one vehicle's share of the protocol. It is not safe for concurrent use.
type Node struct {
	// slot is the one last advanced to, and wake the next in which there is work.
	slot, wake unit.Slot
	started    bool
	// fault is the reason for silence, but for NoSlot.
	fault Silence
	// sent counts broadcast data frames.
	sent uint16

	cal    calendar.Calendar
	claims *claims.Election
	onama  onamaState

	cfg   Config
	rng   *rand.Rand
	nonce uint32
	keys  seal.Keys

	// self is the node as its last beacon told it.
	self    table.Vehicle
	table   table.Table
	swept   unit.Instant
	track   track
	regions regions
	turns   turns
	demand  demand.Meter

	vote      skew.Vote
	twin      twin
	strangers []stranger
	heard     uint64
	rejected  map[Rejection]uint64

	// parsed and out are scratch memory for beacons.
	parsed wire.Record
	out    composer
}

// NewNode returns a node that knows nothing yet.
func NewNode(cfg Config) (*Node, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	cfg.Without = slices.Clone(cfg.Without)
	id := table.IDOf(cfg.Address)
	n := &Node{
		cfg:      cfg,
		cal:      calendar.New(cfg.Slot, cfg.ControlRadio),
		rng:      rand.New(rand.NewPCG(cfg.Seed, uint64(id))),
		self:     table.Vehicle{ID: id, Address: cfg.Address},
		fault:    NoPosition,
		vote:     skew.New(cfg.ClockTolerance),
		rejected: map[Rejection]uint64{},
	}
	n.nonce = n.rng.Uint32()
	// The count starts near its wrap, so that every run crosses it.
	n.sent = math.MaxUint16 - uint16(n.rng.IntN(100))
	n.claims = claims.New(&n.cal, &n.self, claims.Options{Rhythm: cfg.uses(Rhythm), Packing: cfg.uses(Packing)}, n.rng)
	n.regions.init(&n.cfg)
	return n, nil
}

func (n *Node) now() unit.Instant { return n.slot.Start(n.cal.Slot) }

// Advance moves the node on to a slot, and returns the beacon to send in it, if
// any. Call it for each slot in order, up to 50 ms ahead of time. Slots may be
// skipped; after a step back, or a long one forward, the node starts afresh.
func (n *Node) Advance(slot unit.Slot) (Beacon, bool) {
	if slot != n.slot+1 && n.started && (slot <= n.slot || slot-n.slot > n.cal.Slots(longestSkip)) {
		n.startAfresh()
	}
	n.slot, n.started = slot, true
	if slot < n.wake {
		return Beacon{}, false
	}
	n.check()
	beacon, ok := n.speak()
	n.wake = max(slot+1, min(slot+n.cal.Slots(checkEvery), n.turns.due))
	return beacon, ok
}

// startAfresh forgets all that is tied to the time on the clock.
func (n *Node) startAfresh() {
	n.forgetOthers()
	n.track = track{}
	n.demand, n.twin, n.strangers, n.swept = demand.Meter{}, twin{}, nil, 0
	n.fault = NoPosition
}

func (n *Node) forgetOthers() {
	n.table = table.Table{}
	n.track.leader = nil
	n.withdraw(Discovering)
}

// withdraw stops the node's data for a reason, and gives up its claims.
func (n *Node) withdraw(reason Silence) {
	n.fault, n.wake = reason, 0
	n.self.Claims, n.self.Start, n.self.TakeStart = n.self.Claims[:0], 0, 0
	n.claims.Announced(n.table.All)
	n.turns, n.onama = turns{}, onamaState{}
}

// check sweeps the table, and silences the node while it cannot be right.
func (n *Node) check() {
	now := n.now()
	if now.Sub(n.swept) >= expireEvery {
		n.table.Expire(now)
		n.swept = now
	}
	fault := NotSilent
	switch {
	case n.vote.Verdict(now, n.cfg.Address).Yield:
		fault = ClockDisagrees
	case n.lost():
		fault = NoPosition
	case n.twin.silences(now, n.nonce):
		fault = DuplicateAddress
	case n.fault != NotSilent:
		fault = Discovering
	}
	if fault != n.fault {
		n.withdraw(fault)
	}
}

// Holds says whether the node may send data in the slot that it was last advanced to.
// It need not be called when there is nothing to send.
func (n *Node) Holds() bool {
	if n.cfg.Election == Claims {
		return n.claims.Claimed(n.slot) && n.claims.Holds(n.slot, n.own().Pos)
	}
	if n.fault != NotSilent {
		return false
	}
	won := n.winsONAMA(n.slot)
	n.onama.count(won)
	return won
}

// Offered tells the node that the application queued a frame, whatever becomes
// of it. The node learns its demand and its rhythm from this.
func (n *Node) Offered(at unit.Instant, payloadBytes int) {
	mode := n.cfg.mode()
	n.demand.Offer(at, 1/float64(max(1, n.cal.Slot/(mode.MaxAccess()+mode.Airtime(max(0, payloadBytes))))))
}

// Sent counts broadcast data frames that were handed to the card.
func (n *Node) Sent(frames int) { n.sent += uint16(frames) }

// Unsent tells the node that its last beacon never reached the card. It gives up
// the claims that were pending in it, as nobody may have heard of them, and
// plans fewer for the next, in case planning them made it late.
func (n *Node) Unsent() {
	n.self.Claims = slices.DeleteFunc(n.self.Claims, func(c wire.Claim) bool { return c.Pending })
	n.claims.Announced(n.table.All)
	n.claims.Unsent()
}

// SetRequirement changes what the node asks for, and keeps its links.
func (n *Node) SetRequirement(r Requirement) error {
	if err := r.Check(); err != nil {
		return err
	}
	if r != n.cfg.Requirement {
		n.cfg.Requirement = r
		n.regions.init(&n.cfg)
	}
	return nil
}

// SetKeys sets the shared keys. The first seals beacons, and any of them opens
// one. With no key, beacons are neither sealed nor checked.
func (n *Node) SetKeys(keys [][]byte) error {
	sealed, err := seal.New(keys)
	if err == nil {
		n.keys = sealed
	}
	return err
}

func (n *Node) reject(reason Rejection) error {
	n.rejected[reason]++
	return reason
}
