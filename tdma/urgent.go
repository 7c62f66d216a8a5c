package tdma

import "time"

// Repeats is how many further copies of an urgent frame Repeat sends.
const Repeats = 2

// Repeat copies a frame, to be written after each of the delays, regardless of
// slots. Call it after queueing the urgent frame that it repeats. Repeats count
// in Counts.Repeated, and in no other of its fields.
func (g *Gate) Repeat(f Frame, after [Repeats]time.Duration) {
	q, now := &g.queue, g.now()
	f.Urgent = true
	for i, delay := range after {
		l := &q.lanes[repeatLanes+i]
		l.trim(int(l.size) - 1)
		q.push(l, f, now.Add(delay))
	}
	g.wake()
}

// SetUrgentWaits says whether an urgent frame waits for a slot, in which it goes
// first, and has no repeats. Otherwise it goes at once. It takes effect by the next Commit.
func (g *Gate) SetUrgentWaits(waits bool) {
	g.needsWake = g.urgentWaits.Swap(waits) != waits || g.needsWake
	if waits {
		g.queue.dropRepeats()
	}
}

func (q *queue) dropRepeats() {
	for i := repeatLanes; i < streamLanes; i++ {
		q.lanes[i].trim(0)
	}
}
