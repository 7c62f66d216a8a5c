package tdma

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Counts is what a gate has done. Offered is the sum of the seven that follow it.
type Counts struct {
	Offered uint64
	// Sent frames were written to the card, and Queued ones still wait.
	Sent, Queued uint64
	// The rest were dropped: from a full queue, for a newer frame, for their
	// age, by Flush, or by the socket.
	Overflowed, Replaced, Expired, Flushed, Refused uint64

	// Repeated counts the repeats of urgent frames that were written to the card.
	Repeated uint64

	BeaconsSent, BeaconsMissed uint64
	// SlotsUsed carried data, and SlotsSkipped would have but for a late wake.
	SlotsUsed, SlotsSkipped uint64
	// Overruns counts writes that began in time and returned too late, so that
	// their frames may have ended outside their slots.
	Overruns uint64
	// Lateness is how long after a write was due the thread woke for it, and
	// Delay the time that sent frames spent in the queue.
	Lateness, Delay Histogram
}

// A Histogram counts durations.
type Histogram struct {
	// Counts[i] is the number at or under Bounds[i], and over the bound before.
	// It has one more element, for those over the last bound.
	Bounds   []time.Duration
	Counts   []uint64
	Sum, Max time.Duration
}

var bounds = [...]time.Duration{
	10 * time.Microsecond, 25 * time.Microsecond, 50 * time.Microsecond,
	100 * time.Microsecond, 250 * time.Microsecond, 500 * time.Microsecond,
	time.Millisecond, 2500 * time.Microsecond, 5 * time.Millisecond,
	10 * time.Millisecond, 25 * time.Millisecond, 50 * time.Millisecond,
	100 * time.Millisecond, 250 * time.Millisecond, 500 * time.Millisecond, time.Second,
}

type histogram struct {
	counts   [len(bounds) + 1]atomic.Uint64
	sum, max atomic.Int64
}

//go:nosplit
func (h *histogram) add(d time.Duration) {
	i := 0
	for i < len(bounds) && d > bounds[i] {
		i++
	}
	h.counts[i].Add(1)
	h.sum.Add(int64(max(d, 0)))
	h.max.Store(max(h.max.Load(), int64(d)))
}

func (h *histogram) read() Histogram {
	limits := bounds
	out := Histogram{Bounds: limits[:], Counts: make([]uint64, len(h.counts)), Sum: time.Duration(h.sum.Load()), Max: time.Duration(h.max.Load())}
	for i := range h.counts {
		out.Counts[i] = h.counts[i].Load()
	}
	return out
}

// counters are a gate's. Its thread touches only the atomic ones.
type counters struct {
	offered, overflowed, replaced, flushed uint64

	sent, broadcasts, expired, refused   atomic.Uint64
	repeated, beaconsSent, beaconsMissed atomic.Uint64
	slotsUsed, slotsSkipped, overruns    atomic.Uint64
	lateness, delay                      histogram
}

// Counts returns the counters as they stood at one moment.
func (g *Gate) Counts() Counts {
	c := Counts{
		Offered: g.offered, Overflowed: g.overflowed, Replaced: g.replaced, Flushed: g.flushed,
		Repeated: g.repeated.Load(), BeaconsSent: g.beaconsSent.Load(), BeaconsMissed: g.beaconsMissed.Load(),
		SlotsUsed: g.slotsUsed.Load(), SlotsSkipped: g.slotsSkipped.Load(), Overruns: g.overruns.Load(),
		Lateness: g.lateness.read(), Delay: g.delay.read(),
	}
	// Read between two rounds of the thread, since a frame being written is in no
	// count. If the thread is stuck in its write, count that frame as queued.
	for range countTries {
		round := g.rounds.Load()
		c.Sent, c.Expired, c.Refused = g.sent.Load(), g.expired.Load(), g.refused.Load()
		c.Queued = uint64(g.queue.length())
		if round%2 == 0 && round == g.rounds.Load() {
			return c
		}
		runtime.Gosched()
	}
	c.Queued = c.Offered - c.Sent - c.Overflowed - c.Replaced - c.Expired - c.Flushed - c.Refused
	return c
}

// Progress is the part of a gate's counters that is cheap enough to read at every slot.
type Progress struct {
	// Frames, Repeats and Beacons were written to the card. Broadcasts are among the Frames and Repeats.
	Frames, Repeats, Broadcasts, Beacons uint64
	// BeaconsMissed were planned, and not written.
	BeaconsMissed uint64
	// Turns changes whenever the gate's thread works, and at least twice a second.
	Turns uint32
}

// Progress returns how far the gate has come. Any goroutine may call it.
func (g *Gate) Progress() Progress {
	return Progress{
		Frames: g.sent.Load(), Repeats: g.repeated.Load(), Broadcasts: g.broadcasts.Load(),
		Beacons: g.beaconsSent.Load(), BeaconsMissed: g.beaconsMissed.Load(), Turns: g.rounds.Load(),
	}
}
