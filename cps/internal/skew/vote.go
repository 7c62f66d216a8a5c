// Package skew owns the neighbours' vote on this node's clock.
//
// Each beacon is stamped by its sender's clock and timed by ours. One that
// arrives before its stamp proves that the clocks differ. One that arrives late
// may only have waited for the medium or for a stalled host, so lateness counts
// only when it lasts and keeps to one value.
//
// A node yields (sends no data) when more nodes share another clock than share
// its own, itself included. On a tie, the side with the lowest address carries
// on. But if the other side has not yielded after 4 s, it must have neighbours
// that we cannot hear, so we yield. Neighbours that have yielded do not count.
package skew

import (
	"time"

	"cpsd/unit"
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
	ring      [maxSamples]sample
	kept      int // how much of the ring is in use
	next      int

	verdict   Verdict
	countedAt unit.Instant
	tied      bool
	tiedAt    unit.Instant
}

// New returns a vote in which clocks agree when they are within tolerance.
func New(tolerance time.Duration) Vote { return Vote{tolerance: tolerance} }

// sampleAt returns the sample that is i before the newest.
func (v *Vote) sampleAt(i int) *sample { return &v.ring[(v.next-1-i+maxSamples)%maxSamples] }

// resetIfSteppedBack forgets all samples if our clock was set back since the newest.
func (v *Vote) resetIfSteppedBack(now unit.Instant) {
	if v.kept > 0 && v.sampleAt(0).at.Sub(now) > minStepBack {
		*v = New(v.tolerance)
	}
}

// Observe records a beacon's timing. late is its arrival less the earliest that
// its stamp allows, and yielding is its sender's flag. It says whether the
// sender's clock agrees with ours, as it does if the beacon only waited for the medium.
func (v *Vote) Observe(now unit.Instant, from [6]byte, late time.Duration, yielding bool) (agrees bool) {
	if late.Abs() > 100*365*24*time.Hour { // a century: differences would overflow
		return false
	}
	v.resetIfSteppedBack(now)
	if v.kept < burstSamples || now.Sub(v.sampleAt(burstSamples-1).at) >= burstTime {
		v.ring[v.next] = sample{at: now, late: late, from: addressOf(from), yielding: yielding}
		v.next, v.kept = (v.next+1)%maxSamples, min(v.kept+1, maxSamples)
	}
	if late <= v.tolerance {
		return late >= -v.tolerance
	}
	dissents := yielding || v.verdict.Dissenters > 0 && v.within(late, v.verdict.Offset)
	return !dissents && late <= maxLateTolerances*v.tolerance
}

func (v *Vote) within(a, b time.Duration) bool { return (a - b).Abs() <= v.tolerance }

// Verdict returns the outcome for the node with the address self. It is cheap
// enough to ask at every slot.
func (v *Vote) Verdict(now unit.Instant, self [6]byte) Verdict {
	if now.Sub(v.countedAt).Abs() < recountInterval {
		return v.verdict
	}
	v.resetIfSteppedBack(now)
	v.countedAt = now
	for v.kept > 0 && now.Sub(v.sampleAt(v.kept-1).at) > maxSampleAge {
		v.kept--
	}
	t := v.tally(addressOf(self))
	tied := t.theirs.size == t.ours.size
	if tied && !v.tied {
		v.tiedAt = now
	}
	v.tied = tied
	v.verdict = Verdict{
		Yield:      t.theirs.beats(t.ours) || tied && now.Sub(v.tiedAt) > tieTimeout,
		Dissenters: t.dissenters,
		Offset:     t.offset,
	}
	return v.verdict
}
