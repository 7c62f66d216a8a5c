package airclock

import (
	"iter"
	"time"

	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// An entry is a beacon, with the system time of its end. For the node's own that is the earliest possible.
type entry struct {
	name uint32
	at   unit.Instant
	// foreign says that its sender is of another scale.
	foreign bool
}

// nameOf names a beacon in a wire.Timing.
func nameOf(sender [6]byte, stamp unit.Instant) uint32 {
	return uint32(table.IDOf(sender).Priority(int64(stamp/1000))) & (1<<wire.TimingBits - 1)
}

// A log holds the last beacons that were heard, and the last that were sent, newest first.
type log struct {
	heard [heardBeacons]entry
	own   [ownBeacons]entry
	// leastWait is the least that a beacon each way has lately waited, in all.
	leastWait time.Duration
}

func push(list []entry, e entry) {
	copy(list[1:], list)
	list[0] = e
}

func (l *log) addHeard(e entry) { push(l.heard[:], e) }

func (l *log) addOwn(e entry) { push(l.own[:], e) }

// find returns the time of a recent beacon.
func find(list []entry, name uint32, now unit.Instant) (at unit.Instant, found bool) {
	for _, e := range list {
		if e.name == name && within(now, e.at, 2*reportAge) {
			return e.at, true
		}
	}
	return 0, false
}

// toReport yields the beacons to report on, best first. One of another scale goes first,
// because its sender may need the report as proof that this node's beacon is new.
func (l *log) toReport(now unit.Instant) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		first := -1
		for i, e := range l.heard {
			if e.foreign && within(now, e.at, reportAge) {
				if first = i; !yield(e) {
					return
				}
				l.heard[i].foreign = false
				break
			}
		}
		for i, e := range l.heard {
			if i != first && within(now, e.at, reportAge) && !yield(e) {
				return
			}
		}
	}
}
