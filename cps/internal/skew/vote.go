// Package skew owns the neighbours' vote on this node's clock.
//
// Each beacon is stamped by its sender's clock and timed by ours. One that
// arrives before its stamp proves that the clocks differ. One that arrives late
// may only have waited for the medium or for a stalled host, so lateness counts
// only when it lasts and keeps to one value.
//
// A node yields when more neighbours share another clock than share its own,
// itself included. On a tie, the side with the lowest address carries on; but
// if the other side has not yielded after 4 s it has backing that we cannot
// hear, and we yield after all. Neighbours that have yielded outvote nobody.
package skew

import (
	"time"

	"cpsd/unit"
)

const (
	// The vote is on the newest samples, none older than memory, which outlasts
	// the longest interval between a neighbour's beacons.
	samples = 64
	memory  = 6 * time.Second
	// At most burst samples are kept in each burstTime, so that those in hand span
	// 2 s however many beacons arrive.
	burst     = 4
	burstTime = 125 * time.Millisecond

	recount  = 100 * time.Millisecond
	patience = 4 * time.Second
	// stepBack is more than callers' readings of one clock can be out of order.
	stepBack = time.Second
	// longestWait, in tolerances, is the lateness beyond which a beacon is of no
	// use, whatever held it up: 100 ms by default.
	longestWait = 200
)

// A sample is one beacon's timing.
type sample struct {
	at       unit.Instant
	late     time.Duration
	from     address
	yielding bool
}

// An address is a MAC address as a number, which orders as its bytes do.
type address uint64

func addressOf(mac [6]byte) (a address) {
	for _, b := range mac {
		a = a<<8 | address(b)
	}
	return a
}

// A Verdict is the outcome of the vote.
type Verdict struct {
	// Yield says that this node is outvoted, and must send no data.
	Yield bool
	// Dissenters counts the neighbours whose clocks disagree with ours.
	Dissenters int
	// Offset is how far our clock is ahead of that of most dissenters.
	Offset time.Duration
}

// A Vote gathers the evidence on one node's clock, in constant memory.
type Vote struct {
	tolerance time.Duration
	ring      [samples]sample
	kept      int // how much of the ring is in use
	next      int

	verdict   Verdict
	countedAt unit.Instant
	tied      bool
	tiedAt    unit.Instant
}

// New returns a vote in which clocks agree when they are within tolerance.
func New(tolerance time.Duration) Vote { return Vote{tolerance: tolerance} }

// back returns the sample that is i before the newest.
func (v *Vote) back(i int) *sample { return &v.ring[(v.next-1-i+samples)%samples] }

// follow drops the evidence that a step back of our clock has made void.
func (v *Vote) follow(now unit.Instant) {
	if v.kept > 0 && v.back(0).at.Sub(now) > stepBack {
		*v = New(v.tolerance)
	}
}

// Observe takes a beacon that arrived late after the earliest time that its
// stamp allows, from a sender that may have declared itself outvoted. It says
// whether the beacon's times can be read as ours: a beacon that merely waited
// for the medium agrees.
func (v *Vote) Observe(now unit.Instant, from [6]byte, late time.Duration, yielding bool) (agrees bool) {
	if late.Abs() > 100*365*24*time.Hour { // no clock's fault, and differences would overflow
		return false
	}
	v.follow(now)
	if v.kept < burst || now.Sub(v.back(burst-1).at) >= burstTime {
		v.ring[v.next] = sample{at: now, late: late, from: addressOf(from), yielding: yielding}
		v.next, v.kept = (v.next+1)%samples, min(v.kept+1, samples)
	}
	if late <= v.tolerance {
		return late >= -v.tolerance
	}
	dissents := yielding || v.verdict.Dissenters > 0 && v.alike(late, v.verdict.Offset)
	return !dissents && late <= longestWait*v.tolerance
}

func (v *Vote) alike(a, b time.Duration) bool { return (a - b).Abs() <= v.tolerance }

// Verdict returns the outcome for the node with the address self. It is cheap
// enough to ask at every slot.
func (v *Vote) Verdict(now unit.Instant, self [6]byte) Verdict {
	if now.Sub(v.countedAt).Abs() < recount {
		return v.verdict
	}
	v.follow(now)
	v.countedAt = now
	for v.kept > 0 && now.Sub(v.back(v.kept-1).at) > memory {
		v.kept--
	}
	t := v.tally(addressOf(self))
	tied := t.theirs.size == t.ours.size
	if tied && !v.tied {
		v.tiedAt = now
	}
	v.tied = tied
	v.verdict = Verdict{
		Yield:      t.theirs.beats(t.ours) || tied && now.Sub(v.tiedAt) > patience,
		Dissenters: t.dissenters,
		Offset:     t.offset,
	}
	return v.verdict
}
