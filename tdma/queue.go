package tdma

import (
	"math/bits"
	"sync/atomic"
	"time"

	"cpsd/unit"
)

// MaxFrame is the most bytes of a Frame: 1500 of payload, with room for the
// headers of an injected frame.
const MaxFrame = 1664

// A Frame is what one write to a socket puts on the air.
type Frame struct {
	// Socket is a descriptor that does not block, and stays open as long as the gate.
	Socket int
	Bytes  []byte
	// Airtime is how long the frame really lasts.
	Airtime   time.Duration
	Broadcast bool
	// Stream names the frames that keep their order. Streams take turns.
	Stream uint32
	// State says that the frame replaces the unsent ones of its stream.
	State bool
	// Urgent says that the frame goes at once, regardless of slots. It is in no
	// stream, and nothing replaces it.
	Urgent bool
	// Label, unless it is zero, has TakeWritten report the frame.
	Label uint64
}

// A cell holds a frame without a pointer, so that the gate's thread can copy it
// unseen by the garbage collector.
type cell struct {
	// at is when a data frame was queued, or when a beacon or a repeat is due.
	at                unit.Instant
	airtime           time.Duration
	label             uint64
	stream            uint32
	socket, size      int
	broadcast, urgent bool
	bytes             [MaxFrame]byte
}

func (c *cell) fill(f Frame, at unit.Instant) {
	c.at, c.airtime, c.socket, c.broadcast, c.urgent = at, f.Airtime, f.Socket, f.Broadcast, f.Urgent
	c.label, c.stream, c.size = f.Label, f.Stream, copy(c.bytes[:], f.Bytes)
}

// load copies no more of a cell than is in use.
//
//go:nosplit
func (c *cell) load(from *cell) {
	c.at, c.airtime, c.socket, c.broadcast, c.urgent = from.at, from.airtime, from.socket, from.broadcast, from.urgent
	c.label, c.size = from.label, copy(c.bytes[:], from.bytes[:from.size])
}

// Limits bound the queue, which drops the oldest frame of its longest stream.
// Urgent frames have a little room of their own, beyond Length.
type Limits struct {
	Length int
	Age    time.Duration
	// Replace lets each new frame replace the unsent ones of its stream.
	Replace bool
}

// A queue holds the data frames that wait for a slot.
type queue struct {
	lanes [streamLanes + maxStreams]lane
	// The lanes from lanesUsed on have never had a frame.
	lanesUsed atomic.Uint32
	cells     []cell
	// free are the indexes of the cells that no lane has.
	free []uint32
	// room is the most that limits.Length can be.
	room   int
	limits Limits
	// age repeats limits.Age for the gate's thread.
	age atomic.Int64
	// nonEmptySince is when a frame last came into an empty queue.
	nonEmptySince atomic.Int64
}

func (q *queue) reserve(length int) {
	q.room = 1 << bits.Len(uint(length-1))
	urgentRoom := min(max(q.room, minUrgentRoom), maxUrgentRoom)
	for i := range q.lanes {
		size := q.room
		if i < streamLanes {
			size = urgentRoom
		}
		q.lanes[i].size, q.lanes[i].items = uint32(size), make([]uint32, size)
	}
	q.lanesUsed.Store(streamLanes)
	q.cells = make([]cell, q.room+streamLanes*urgentRoom)
	q.free = make([]uint32, len(q.cells))
	for i := range q.free {
		q.free[i] = uint32(i)
	}
}

// stale says that a frame is past its age, or is from before a step back of the clock.
//
//go:nosplit
func (q *queue) stale(at, now unit.Instant) bool {
	age := unit.Instant(q.age.Load())
	return now-at > age || at-now > age
}

// SetLimits changes the queue's bounds. It cannot grow beyond the length that it was made with.
func (g *Gate) SetLimits(l Limits) {
	l.Length = min(max(l.Length, 1), g.queue.room)
	g.queue.limits = l
	g.queue.age.Store(int64(l.Age))
}

// Enqueue copies a data frame into the queue.
func (g *Gate) Enqueue(f Frame) {
	if g.enqueue(f, g.now()) {
		g.wake()
	}
}

func (g *Gate) enqueue(f Frame, now unit.Instant) (first bool) {
	q := &g.queue
	g.offered++
	if q.length() == 0 {
		q.nonEmptySince.Store(int64(now))
	}
	l := &q.lanes[urgentLane]
	if f.Urgent {
		g.overflowed += l.trim(int(l.size) - 1)
	} else {
		l = q.laneOf(f.Stream)
		if (f.State || q.limits.Replace) && !l.shared {
			g.replaced += l.trim(0)
		}
		for longest, total := q.longest(); total >= q.limits.Length; longest, total = q.longest() {
			g.overflowed += longest.trim(max(longest.length()-1, 0))
		}
	}
	q.push(l, f, now)
	return l.length() <= 1
}

// Flush empties the queue.
func (g *Gate) Flush() {
	g.queue.dropRepeats()
	for i := range g.queue.lanes {
		g.flushed += g.queue.lanes[i].trim(0)
	}
}
