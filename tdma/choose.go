package tdma

import (
	"time"

	"cpsd/unit"
)

// All in this file runs on the gate's thread, under the rules in thread.go.

// A head is the oldest frame of a lane.
type head struct {
	lane, seq uint32
	at        unit.Instant
	airtime   time.Duration
}

// peek reads the head of a lane, if it has one.
//
//go:nosplit
func (q *queue) peek(lane uint32, h *head) bool {
	l := &q.lanes[lane]
	seq, ok := l.pin()
	if ok {
		c := &q.cells[l.items[l.index(seq)]]
		h.lane, h.seq, h.at, h.airtime = lane, seq, c.at, c.airtime
		l.unpin()
	}
	return ok
}

// peekFresh is like peek, and first drops the frames that are stale.
//
//go:nosplit
func (g *Gate) peekFresh(lane uint32, now unit.Instant, h *head) bool {
	for g.queue.peek(lane, h) {
		if !g.queue.stale(h.at, now) {
			return true
		}
		if g.queue.lanes[lane].take(h.seq) {
			g.expired.Add(1)
		}
	}
	return false
}

// choose finds the frame to send next among those that last no longer than room:
// an urgent one, or else that of the stream whose turn it is. A stream whose
// frame is too long keeps its turn.
//
//go:nosplit
func (g *Gate) choose(now unit.Instant, room time.Duration, best *head) (found bool) {
	if g.peekFresh(urgentLane, now, best) && best.airtime <= room {
		return true
	}
	var h head
	for i := uint32(streamLanes); i < g.queue.lanesUsed.Load(); i++ {
		if g.peekFresh(i, now, &h) && h.airtime <= room && (!found || g.turn(&h, now) < g.turn(best, now)) {
			*best, found = h, true
		}
	}
	return found
}

// turn ranks a stream: the one served longest ago is lowest, and goes first. A
// frame that is late already lets a few fresh ones pass, so that they are not late too.
//
//go:nosplit
func (g *Gate) turn(h *head, now unit.Instant) uint64 {
	if now.Sub(h.at) > lateAfter {
		return g.servedAt[h.lane] + latePasses
	}
	return g.servedAt[h.lane]
}

// chooseUrgent finds an urgent frame, or else the repeat that is due first.
//
//go:nosplit
func (g *Gate) chooseUrgent(now unit.Instant, best *head) (found bool) {
	if g.peekFresh(urgentLane, now, best) {
		best.at = now
		return true
	}
	var h head
	for i := uint32(repeatLanes); i < streamLanes; i++ {
		for g.queue.peek(i, &h) {
			if now.Sub(h.at) > maxRepeatLateness {
				g.queue.lanes[i].take(h.seq)
				continue
			}
			if !found || h.at < best.at {
				*best, found = h, true
			}
			break
		}
	}
	return found
}

// take makes a frame the current one. It fails if the gate's user has dropped it.
//
//go:nosplit
func (g *Gate) take(h *head) bool {
	l := &g.queue.lanes[h.lane]
	seq, ok := l.pin()
	if ok {
		g.current.load(&g.queue.cells[l.items[l.index(seq)]])
		l.unpin()
	}
	if !ok || seq != h.seq || !l.take(seq) {
		return false
	}
	g.served++
	g.servedAt[h.lane], g.isRepeat = g.served, h.lane >= repeatLanes && h.lane < streamLanes
	return true
}
