package tdma

import (
	"runtime"

	"cpsd/unit"
)

// A lane is the waiting frames of one stream, oldest first. Its items are
// indexes of the queue's cells, which all lanes share.
type lane struct {
	ring
	items []uint32
	// stream is whose frames these are. shared says that some are another's,
	// because every lane was taken.
	stream uint32
	shared bool
	// The items before this number have given their cells back.
	reclaimed uint32
}

// The first lanes are not a stream's: one has the urgent frames, and each of the next one repeat of them.
const (
	urgentLane  = 0
	repeatLanes = 1
	streamLanes = repeatLanes + Repeats
)

// laneOf returns a stream's lane, or else gives it an empty one, or else a share of the last.
func (q *queue) laneOf(stream uint32) *lane {
	used := int(q.lanesUsed.Load())
	var empty *lane
	for i := streamLanes; i < used; i++ {
		switch l := &q.lanes[i]; {
		case l.length() == 0:
			if empty == nil || l.stream == stream {
				empty = l
			}
		case l.stream == stream:
			return l
		}
	}
	// Frames that the stream has in the shared lane must not be overtaken.
	if last := &q.lanes[len(q.lanes)-1]; empty == nil && used == len(q.lanes) || last.shared && q.has(last, stream) {
		last.shared = true
		return last
	}
	if empty == nil {
		empty = &q.lanes[used]
		q.lanesUsed.Add(1)
	}
	empty.stream, empty.shared = stream, false
	return empty
}

// has says whether a frame of a stream waits in a lane.
func (q *queue) has(l *lane, stream uint32) bool {
	for seq := l.head.Load(); seq != l.tail.Load(); seq++ {
		if q.cells[l.items[l.index(seq)]].stream == stream {
			return true
		}
	}
	return false
}

// longest returns the stream's lane with the most frames, and how many all streams have.
// Of two as long, it returns the one with the older frame.
func (q *queue) longest() (longest *lane, total int) {
	most := 0
	for i := streamLanes; i < int(q.lanesUsed.Load()); i++ {
		l := &q.lanes[i]
		n := l.length()
		if total += n; n > most || n > 0 && n == most && q.oldest(l).at < q.oldest(longest).at {
			longest, most = l, n
		}
	}
	return longest, total
}

func (q *queue) oldest(l *lane) *cell { return &q.cells[l.items[l.index(l.head.Load())]] }

// push adds a frame to a lane, which must have room.
func (q *queue) push(l *lane, f Frame, at unit.Instant) {
	for i := range q.lanesUsed.Load() {
		q.reclaim(&q.lanes[i])
	}
	last := len(q.free) - 1
	index := q.free[last]
	q.free, l.items[l.freeIndex()] = q.free[:last], index
	q.cells[index].fill(f, at)
	l.tail.Add(1)
}

// reclaim frees the cells of the frames that have left a lane.
func (q *queue) reclaim(l *lane) {
	for head := l.head.Load(); l.reclaimed != head; l.reclaimed++ {
		index := l.index(l.reclaimed)
		for l.pinned.Load() == index+1 {
			runtime.Gosched()
		}
		q.free = append(q.free, l.items[index])
	}
}

// length is how many of the applications' frames wait. Repeats are not among them.
func (q *queue) length() int {
	n := q.lanes[urgentLane].length()
	for i := uint32(streamLanes); i < q.lanesUsed.Load(); i++ {
		n += q.lanes[i].length()
	}
	return n
}
