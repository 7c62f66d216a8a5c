package air

import (
	"slices"
	"time"

	"cpsd/internal/phy/world"
)

// The access classes, which index a card's queues.
const (
	bestEffort = iota
	voice
	classes
)

// A queue holds a card's frames of one access class. It sends the first once the
// medium has been idle for AIFS and a random backoff. A busy medium pauses the
// countdown, and so does a frame from the card's other queue.
type queue struct {
	frames []*transmission
	// The first frame counts down from countFrom, and starts at due. due is Never
	// while noise keeps the medium busy.
	countFrom, due time.Duration
	aifs           time.Duration
	backoffs       uint64 // how many it draws from
	wake           func() // the event at due, made once to save an allocation for each frame
}

// contend starts the countdown for the first frame in a queue.
func (m *Medium) contend(c *card, q *queue) {
	if now := m.world.Now(); q.frames[0].Immediate {
		q.due = max(now, c.sendingUntil)
	} else {
		q.countFrom = max(now, c.busyUntil) + q.aifs
		q.due = q.countFrom + time.Duration(m.random()%q.backoffs)*m.backoffSlot
	}
	m.world.At(q.due, q.wake)
}

// pause holds a queue's countdown while the medium is busy. The queue keeps the
// whole backoff slots that it has counted, and waits for AIFS again.
func (m *Medium) pause(c *card, q *queue) {
	switch {
	case q.due == Never:
	case q.frames[0].Immediate:
		q.due = max(q.due, c.sendingUntil)
	default:
		counted := max(m.world.Now()-q.countFrom, 0).Truncate(m.backoffSlot)
		left := q.due - q.countFrom - counted
		q.countFrom = c.busyUntil + q.aifs
		q.due = q.countFrom + left
	}
}

// wake starts a queue's first frame, if its countdown has ended.
func (m *Medium) wake(v *world.Vehicle, c *card, q *queue) {
	now, first := m.world.Now(), &c.queues[voice]
	switch {
	case v.Gone:
	case m.paths.channel.SensesEnergy(m.noise[v.Index]):
		q.due = Never
	case q.due > now: // it has deferred since this event was entered
		m.world.At(q.due, q.wake)
	case q != first && len(first.frames) > 0 && first.due == now: // voice wins a tie
		m.world.At(now, q.wake)
	default:
		t := q.frames[0]
		q.frames = slices.Delete(q.frames, 0, 1)
		m.start(c, t)
		for class := range c.queues {
			if other := &c.queues[class]; other != q && len(other.frames) > 0 {
				m.pause(c, other)
			}
		}
		if len(q.frames) > 0 {
			m.contend(c, q)
		}
	}
}
