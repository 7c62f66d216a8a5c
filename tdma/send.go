package tdma

import (
	"time"

	"cpsd/unit"
)

// All in this file runs on the gate's thread, under the rules in thread.go.

// A sender is the state that only the gate's thread touches.
type sender struct {
	// current is the frame about to be written, which must be with the card by deadline.
	current            cell
	isBeacon, isRepeat bool
	deadline           unit.Instant

	// slotUsed is how much of the slot that begins at slotStart has been filled.
	slotStart unit.Instant
	slotUsed  time.Duration
	// The last frame left the queue at takenAt, and is off the air by freeAt.
	takenAt, freeAt unit.Instant
	// served counts the frames taken, and servedAt is its value at each lane's last.
	served   uint64
	servedAt [streamLanes + maxStreams]uint64
}

// never is a time, or a span, that does not end.
const never = 1<<63 - 1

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
	due, urgentWait := g.nextUrgent(now)
	if due || urgentWait == 0 {
		return due, 0
	}
	due, wait := g.nextData(now)
	return due, min(sleep, urgentWait, wait, maxSleep)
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
	g.deadline = b.end.Add(-time.Duration(g.access.Load()) - g.current.airtime)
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

// nextUrgent takes an urgent frame or a repeat, whoever holds the slot.
//
//go:nosplit
func (g *Gate) nextUrgent(now unit.Instant) (due bool, sleep time.Duration) {
	var h head
	switch {
	case g.urgentWaits.Load() || !g.chooseUrgent(now, &h):
		return false, maxSleep
	case h.at > now:
		return false, h.at.Sub(now)
	}
	due, sleep = g.nextUnslotted(&h, now)
	if due && !g.open.Load() {
		g.freeAt += unit.Instant(g.access.Load()) // so that what follows it still ends within its slot
	}
	return due, sleep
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
	access := time.Duration(g.access.Load())

	var h head
	waiting := g.choose(now, never, &h)
	switch {
	case begun && (open || !waiting || !g.chooseFor(w, now, access, &h)):
		g.grants.take(grant)
		return false, 0
	case !waiting:
		return false, maxSleep
	case open:
		return g.nextUnslotted(&h, now)
	case !granted:
		return false, maxSleep
	case !begun:
		return false, w.Start.Sub(now)
	case !g.take(&h):
		return false, 0
	}
	cost := access + h.airtime
	if g.slotUsed == 0 {
		g.lateness.add(now.Sub(w.Start))
		g.slotsUsed.Add(1)
	}
	g.slotUsed += cost
	g.takenAt, g.freeAt, g.deadline = now, max(now, g.freeAt).Add(cost), w.End.Add(-cost)
	return true, 0
}

// chooseFor finds a frame that may go in a slot that has begun. A slot is used
// only if a frame was waiting at its start.
//
//go:nosplit
func (g *Gate) chooseFor(w Window, now unit.Instant, access time.Duration, h *head) bool {
	if g.slotStart != w.Start {
		g.slotStart, g.slotUsed = w.Start, 0
	}
	first := g.slotUsed == 0
	if first && unit.Instant(g.queue.nonEmptySince.Load()) > w.Start {
		return false
	}
	room := w.End.Sub(w.Start) - g.slotUsed - access - time.Duration(g.guard.Load())
	if g.choose(now, min(room, w.End.Sub(max(now, g.freeAt))-access), h) {
		return true
	}
	// The wake is to blame only if a frame would have fitted without its delay.
	if first && g.choose(now, min(room, w.End.Sub(max(w.Start, g.freeAt))-access), h) {
		g.lateness.add(now.Sub(w.Start))
		g.slotsSkipped.Add(1)
	}
	return false
}

// nextUnslotted takes a frame regardless of slots. It keeps to the pace of the
// air, so that a backlog stays in the queue, where it is bounded and counted.
//
//go:nosplit
func (g *Gate) nextUnslotted(h *head, now unit.Instant) (due bool, sleep time.Duration) {
	if g.freeAt > now {
		return false, g.freeAt.Sub(now)
	}
	if !g.take(h) {
		return false, 0
	}
	g.takenAt, g.freeAt, g.deadline = now, now.Add(h.airtime), never
	return true, 0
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
	case g.isRepeat:
		if accepted {
			g.repeated.Add(1)
		}
	case accepted:
		g.sent.Add(1)
		g.delay.add(g.takenAt.Sub(g.current.at))
	default:
		g.refused.Add(1)
	}
	if accepted && !g.isBeacon {
		g.logWrite()
	}
	if accepted && !g.isBeacon && g.current.broadcast {
		g.broadcasts.Add(1)
	}
	if accepted && now > g.deadline {
		g.overruns.Add(1)
	}
}
