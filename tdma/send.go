package tdma

import (
	"time"

	"cpsd/unit"
)

// All in this file runs on the gate's thread, under the rules in thread.go.

// A sender is the state that only the gate's thread touches.
type sender struct {
	// current is the frame about to be written, which must be with the card by deadline.
	current  cell
	isBeacon bool
	deadline unit.Instant

	// slotUsed is how much of the slot that begins at slotStart has been filled.
	slotStart unit.Instant
	slotUsed  time.Duration
	// The last frame left the queue at takenAt, and is off the air by freeAt.
	takenAt, freeAt unit.Instant
}

// next makes the frame that is due now the current one, or says how long to sleep.
//
//go:nosplit
func (g *Gate) next(now unit.Instant) (due bool, sleep time.Duration) {
	if now < g.takenAt {
		g.takenAt, g.freeAt = 0, 0 // the clock stepped back
	}
	due, sleep = g.nextBeacon(now)
	if g.isBeacon = due; due {
		return true, 0
	}
	due, wait := g.nextData(now)
	return due, min(sleep, wait, maxSleep)
}

//go:nosplit
func (g *Gate) nextBeacon(now unit.Instant) (due bool, sleep time.Duration) {
	seq, ok := g.beacons.pin()
	if !ok {
		return false, maxSleep
	}
	b := &g.planned[g.beacons.index(seq)]
	if at := b.at; at > now {
		g.beacons.unpin()
		return false, at.Sub(now)
	}
	g.current.load(&b.cell)
	g.deadline = b.end.Add(-g.access - g.current.airtime)
	g.beacons.unpin()
	if !g.beacons.take(seq) {
		return false, 0
	}
	g.lateness.add(now.Sub(g.current.at))
	if now > g.deadline {
		g.beaconsMissed.Add(1)
		return false, 0
	}
	return true, 0
}

//go:nosplit
func (g *Gate) nextData(now unit.Instant) (due bool, sleep time.Duration) {
	var w Window
	grant, granted := g.grants.pin()
	if granted {
		w = g.granted[g.grants.index(grant)]
		g.grants.unpin()
	}
	begun := granted && w.Start <= now
	open := g.open.Load()

	seq, waiting := g.queue.pin()
	if waiting {
		g.current.load(&g.queue.cells[g.queue.index(seq)])
		g.queue.unpin()
	}
	switch {
	case waiting && g.queue.stale(&g.current, now):
		if g.queue.take(seq) {
			g.expired.Add(1)
		}
		return false, 0
	case begun && (open || !waiting || !g.fits(w, now)):
		g.grants.take(grant)
		return false, 0
	case !waiting:
		return false, maxSleep
	case open:
		return g.nextUnslotted(seq, now)
	case !granted:
		return false, maxSleep
	case !begun:
		return false, w.Start.Sub(now)
	case !g.queue.take(seq):
		return false, 0
	}
	cost := g.access + g.current.airtime
	if g.slotUsed == 0 {
		g.lateness.add(now.Sub(w.Start))
		g.slotsUsed.Add(1)
	}
	g.slotUsed += cost
	g.takenAt, g.freeAt, g.deadline = now, max(now, g.freeAt).Add(cost), w.End.Add(-cost)
	return true, 0
}

// fits says whether the current frame may go in a slot that has begun. A slot
// is used only if a frame was waiting at its start.
//
//go:nosplit
func (g *Gate) fits(w Window, now unit.Instant) bool {
	if g.slotStart != w.Start {
		g.slotStart, g.slotUsed = w.Start, 0
	}
	first, cost := g.slotUsed == 0, g.access+g.current.airtime
	if first && unit.Instant(g.queue.nonEmptySince.Load()) > w.Start || g.slotUsed+cost+g.guard > w.End.Sub(w.Start) {
		return false
	}
	if max(now, g.freeAt).Add(cost) <= w.End {
		return true
	}
	if first {
		g.lateness.add(now.Sub(w.Start))
		g.slotsSkipped.Add(1)
	}
	return false
}

// nextUnslotted takes a frame through the open gate. It keeps to the pace of the
// air, so that a backlog stays in the queue, where it is bounded and counted.
//
//go:nosplit
func (g *Gate) nextUnslotted(seq uint32, now unit.Instant) (due bool, sleep time.Duration) {
	if g.freeAt > now {
		return false, g.freeAt.Sub(now)
	}
	const never = 1<<63 - 1
	g.takenAt, g.freeAt, g.deadline = now, now.Add(g.current.airtime), never
	return g.queue.take(seq), 0
}

// countWrite counts the current frame, whose write has just returned.
//
//go:nosplit
func (g *Gate) countWrite(accepted bool, now unit.Instant) {
	switch {
	case g.isBeacon && accepted:
		g.beaconsSent.Add(1)
	case g.isBeacon:
		g.beaconsMissed.Add(1)
	case accepted:
		g.sent.Add(1)
		if g.current.broadcast {
			g.broadcasts.Add(1)
		}
		g.delay.add(g.takenAt.Sub(g.current.at))
	default:
		g.refused.Add(1)
	}
	if accepted && now > g.deadline {
		g.overruns.Add(1)
	}
}
