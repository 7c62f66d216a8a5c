package tdma

import (
	"runtime"
	"sync/atomic"
)

// A ring numbers the places of a circular buffer. Only the gate's user moves
// the tail. Whoever moves the head owns the item that it passed. The gate's
// thread never waits for the user, who at worst waits for one item to be copied.
type ring struct {
	// size is the buffer's length, a power of two.
	size       uint32
	head, tail atomic.Uint32
	// pinned is one more than the index that the gate's thread is reading, or zero.
	pinned atomic.Uint32
}

//go:nosplit
func (r *ring) index(place uint32) uint32 { return place & (r.size - 1) }

// pin returns the place of the oldest item, and keeps it from being overwritten
// until unpin. The item may be dropped meanwhile, which take tells.
//
//go:nosplit
func (r *ring) pin() (place uint32, ok bool) {
	for place = r.head.Load(); place != r.tail.Load(); place = r.head.Load() {
		if r.pinned.Store(r.index(place) + 1); r.head.Load() == place {
			return place, true
		}
		r.unpin()
	}
	return place, false
}

//go:nosplit
func (r *ring) unpin() { r.pinned.Store(0) }

//go:nosplit
func (r *ring) take(place uint32) bool { return r.head.CompareAndSwap(place, place+1) }

// vacant returns the index at which to write a new item. The ring must not be full.
func (r *ring) vacant() uint32 {
	index := r.index(r.tail.Load())
	for r.pinned.Load() == index+1 {
		runtime.Gosched()
	}
	return index
}

func (r *ring) length() int { return int(r.tail.Load() - r.head.Load()) }

// trim drops the oldest items until at most keep are left, and counts them.
func (r *ring) trim(keep int) (dropped uint64) {
	for {
		place := r.head.Load()
		if int(r.tail.Load()-place) <= keep {
			return dropped
		}
		if r.take(place) {
			dropped++
		}
	}
}
