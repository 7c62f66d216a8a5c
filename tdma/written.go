package tdma

import (
	"sync/atomic"
	"time"

	"cpsd/unit"
)

// A Written is a data frame that the card took.
type Written struct {
	// Label and Broadcast are the Frame's.
	Label     uint64
	Broadcast bool
	Repeat    bool
	// At is when it was written, after it Waited in the queue.
	At     unit.Instant
	Waited time.Duration
}

// A writeLog passes what was written from the gate's thread to its user.
type writeLog struct {
	// The thread has added so many, and the user taken so many. missed says that some found no room.
	added, taken atomic.Uint32
	missed       atomic.Bool
	frames       [maxLogged]Written
}

// logWrite notes the current frame, if it has a label. It runs on the gate's thread.
//
//go:nosplit
func (g *Gate) logWrite() {
	l := &g.writeLog
	added := l.added.Load()
	switch {
	case g.current.label == 0:
	case added-l.taken.Load() == maxLogged:
		l.missed.Store(true)
	default:
		w := &l.frames[added%maxLogged]
		w.Label, w.Broadcast, w.Repeat, w.At, w.Waited = g.current.label, g.current.broadcast, g.isRepeat, g.takenAt, g.takenAt.Sub(g.current.at)
		l.added.Store(added + 1)
	}
}

// TakeWritten passes on the frames with a Label that were written since the last
// call. It says whether those are all, as they are if it is called every 20 ms.
func (g *Gate) TakeWritten(take func(Written)) (all bool) {
	l := &g.writeLog
	for next := l.taken.Load(); next != l.added.Load(); next++ {
		take(l.frames[next%maxLogged])
		l.taken.Store(next + 1)
	}
	return !l.missed.Swap(false)
}
