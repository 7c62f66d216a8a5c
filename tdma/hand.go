package tdma

import (
	"time"

	"cpsd/unit"
)

// All in this file runs on the gate's thread, under the rules in thread.go.

// idle is the longest sleep. It is under a second, which spares the thread a division.
const idle = 500 * time.Millisecond

// A hand is the state that only the gate's thread touches.
type hand struct {
	// held is the frame about to be written, which must be with the card by deadline.
	held     cell
	isBeacon bool
	deadline unit.Instant

	// filled is how much of the slot at filling is spoken for.
	filling unit.Instant
	filled  time.Duration
	// The last frame was taken at took, and the card is done with it by free.
	took, free unit.Instant
}

// next takes into the hand the frame that is due now, or says how long to sleep.
//
//go:nosplit
func (g *Gate) next(now unit.Instant) (due bool, sleep time.Duration) {
	if now < g.took {
		g.took, g.free = 0, 0 // the clock stepped back
	}
	due, sleep = g.nextBeacon(now)
	if g.isBeacon = due; due {
		return true, 0
	}
	due, wait := g.nextData(now)
	return due, min(sleep, wait, idle)
}

//go:nosplit
func (g *Gate) nextBeacon(now unit.Instant) (due bool, sleep time.Duration) {
	place, ok := g.beacons.pin()
	if !ok {
		return false, idle
	}
	b := &g.planned[g.beacons.index(place)]
	if at := b.at; at > now {
		g.beacons.unpin()
		return false, at.Sub(now)
	}
	g.held.load(&b.cell)
	g.deadline = b.end.Add(-g.access - g.held.airtime)
	g.beacons.unpin()
	if !g.beacons.take(place) {
		return false, 0
	}
	g.lateness.add(now.Sub(g.held.at))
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

	place, waiting := g.queue.pin()
	if waiting {
		g.held.load(&g.queue.cells[g.queue.index(place)])
		g.queue.unpin()
	}
	switch {
	case waiting && g.queue.stale(&g.held, now):
		if g.queue.take(place) {
			g.expired.Add(1)
		}
		return false, 0
	case begun && (open || !waiting || !g.fits(w, now)):
		g.grants.take(grant)
		return false, 0
	case !waiting:
		return false, idle
	case open:
		return g.unslotted(place, now)
	case !granted:
		return false, idle
	case !begun:
		return false, w.Start.Sub(now)
	case !g.queue.take(place):
		return false, 0
	}
	cost := g.access + g.held.airtime
	if g.filled == 0 {
		g.lateness.add(now.Sub(w.Start))
		g.slotsUsed.Add(1)
	}
	g.filled += cost
	g.took, g.free, g.deadline = now, max(now, g.free).Add(cost), w.End.Add(-cost)
	return true, 0
}

// fits says whether the frame in hand may go in a slot that has begun.
//
//go:nosplit
func (g *Gate) fits(w Window, now unit.Instant) bool {
	if g.filling != w.Start {
		g.filling, g.filled = w.Start, 0
	}
	first, cost := g.filled == 0, g.access+g.held.airtime
	if first && unit.Instant(g.queue.since.Load()) > w.Start || g.filled+cost+g.guard > w.End.Sub(w.Start) {
		return false
	}
	if max(now, g.free).Add(cost) <= w.End {
		return true
	}
	if first {
		g.lateness.add(now.Sub(w.Start))
		g.slotsSkipped.Add(1)
	}
	return false
}

// unslotted takes a frame through the open gate. It keeps to the pace of the
// air, so that a backlog stays in the queue, where it is bounded and counted.
//
//go:nosplit
func (g *Gate) unslotted(place uint32, now unit.Instant) (due bool, sleep time.Duration) {
	if g.free > now {
		return false, g.free.Sub(now)
	}
	const never = 1<<63 - 1
	g.took, g.free, g.deadline = now, now.Add(g.held.airtime), never
	return g.queue.take(place), 0
}

// account counts the frame in hand, whose write has just returned.
//
//go:nosplit
func (g *Gate) account(accepted bool, now unit.Instant) {
	switch {
	case g.isBeacon && accepted:
		g.beaconsSent.Add(1)
	case g.isBeacon:
		g.beaconsMissed.Add(1)
	case accepted:
		g.sent.Add(1)
		if g.held.broadcast {
			g.broadcasts.Add(1)
		}
		g.delay.add(g.took.Sub(g.held.at))
	default:
		g.refused.Add(1)
	}
	if accepted && now > g.deadline {
		g.overruns.Add(1)
	}
}
