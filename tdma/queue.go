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
}

// A cell holds a frame without a pointer, so that the gate's thread can copy it
// unseen by the garbage collector.
type cell struct {
	// at is when a data frame was queued, or when a beacon is due.
	at           unit.Instant
	airtime      time.Duration
	socket, size int
	broadcast    bool
	bytes        [MaxFrame]byte
}

func (c *cell) fill(f Frame, at unit.Instant) {
	c.at, c.airtime, c.socket, c.broadcast = at, f.Airtime, f.Socket, f.Broadcast
	c.size = copy(c.bytes[:], f.Bytes)
}

// load copies no more of a cell than is in use.
//
//go:nosplit
func (c *cell) load(from *cell) {
	c.at, c.airtime, c.socket, c.broadcast = from.at, from.airtime, from.socket, from.broadcast
	c.size = copy(c.bytes[:], from.bytes[:from.size])
}

// Limits bound the queue, which drops its oldest frame.
type Limits struct {
	Length int
	Age    time.Duration
	// Replace lets each new frame replace an unsent one.
	Replace bool
}

// A queue holds the data frames that wait for a slot.
type queue struct {
	ring
	cells  []cell
	limits Limits
	// age repeats limits.Age for the gate's thread.
	age atomic.Int64
	// nonEmptySince is when a frame last came into an empty queue.
	nonEmptySince atomic.Int64
}

func (q *queue) reserve(length int) {
	q.size = 1 << bits.Len(uint(length-1))
	q.cells = make([]cell, q.size)
}

// stale says that a frame is past its age, or is from before a step back of the clock.
//
//go:nosplit
func (q *queue) stale(c *cell, now unit.Instant) bool {
	age := unit.Instant(q.age.Load())
	return now-c.at > age || c.at-now > age
}

// SetLimits changes the queue's bounds. It cannot grow beyond the length that it was made with.
func (g *Gate) SetLimits(l Limits) {
	l.Length = min(max(l.Length, 1), len(g.queue.cells))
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
	if q.limits.Replace {
		g.replaced += q.trim(0)
	} else {
		g.overflowed += q.trim(q.limits.Length - 1)
	}
	q.cells[q.freeIndex()].fill(f, now)
	q.tail.Add(1)
	return q.length() <= 1
}

// Flush empties the queue.
func (g *Gate) Flush() { g.flushed += g.queue.trim(0) }
