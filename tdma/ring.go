package tdma

import (
	"runtime"
	"sync/atomic"
)

// A ring is the head and tail of a circular buffer without a lock. They are
// sequence numbers, which index turns into indexes. The gate's user adds items
// at the tail. Either side may take the oldest, by moving the head past it. The
// gate's thread never waits, and the user at worst waits for one item to be copied.
type ring struct {
	// size is the buffer's length, a power of two.
	size       uint32
	head, tail atomic.Uint32
	// pinned is one more than the index that the gate's thread is reading, or zero.
	pinned atomic.Uint32
}

//go:nosplit
func (r *ring) index(seq uint32) uint32 { return seq & (r.size - 1) }

// pin returns the number of the oldest item, and keeps it from being overwritten
// until unpin. The user may drop the item meanwhile, and then take fails.
//
//go:nosplit
func (r *ring) pin() (seq uint32, ok bool) {
	for seq = r.head.Load(); seq != r.tail.Load(); seq = r.head.Load() {
		if r.pinned.Store(r.index(seq) + 1); r.head.Load() == seq {
			return seq, true
		}
		r.unpin()
	}
	return seq, false
}

//go:nosplit
func (r *ring) unpin() { r.pinned.Store(0) }

//go:nosplit
func (r *ring) take(seq uint32) bool { return r.head.CompareAndSwap(seq, seq+1) }

// freeIndex returns the index at which to write a new item. The ring must not be full.
func (r *ring) freeIndex() uint32 {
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
		seq := r.head.Load()
		if int(r.tail.Load()-seq) <= keep {
			return dropped
		}
		if r.take(seq) {
			dropped++
		}
	}
}
