package airclock

import (
	"time"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A method is a way to compare two clocks. Later ones are better.
type method uint8

const (
	// oneWay goes by the beacon's arrival, which the sender's card may have delayed.
	oneWay method = iota
	// twoWay also has the sender's timing of our own beacon, so fixed delays cancel.
	twoWay
	// common compares both nodes' timings of a third's beacon, so all delays cancel.
	common
)

// A measurement says how far a sender's slot time is ahead of the node's.
type measurement struct {
	method method
	// It is surely between least and most, and likeliest at ahead.
	least, ahead, most time.Duration
	// sharp says that no beacon in it seems to have waited for a busy medium.
	sharp bool
	// early says that the beacon came before its stamp allows, which no delay can feign.
	early bool
	// fine says that it rests on both cards' stamps.
	fine bool
	// proven says that the beacon is new: it reports on one of ours, and came at once.
	proven bool
}

// unwrap returns the time that a count of microseconds stands for, less near, where the two are close.
func unwrap(micros uint32, near unit.Instant) time.Duration {
	const spare = 32 - wire.TimingBits
	return time.Duration(int32((micros-uint32(near/1000))<<spare)>>spare) * time.Microsecond
}

// measure compares the clocks by a beacon that ended at now, and was so late by the node's slot time.
func (c *Clock) measure(theirs *wire.Clock, now unit.Instant, late time.Duration) measurement {
	backoff := c.options.Mode.MaxAccess() - c.options.Mode.AIFS()
	fine, doubt := theirs.Stamped && c.stamps.trusted(), hostDoubt
	if fine {
		doubt = cardDoubt
	}
	m := measurement{least: -late - doubt, ahead: backoff/2 - late, most: longestWait - late, sharp: late < backoff+hostDoubt, fine: fine, early: late < -doubt}
	for _, t := range theirs.Timings[:theirs.Count] {
		// By this reckoning, waited is what the present beacon and our own did in all.
		if sent, found := find(c.log.own[:], t.Beacon, now); found && !m.proven {
			if waited := unwrap(t.Micros, c.slotTime(sent).Add(-late)); waited > -2*hostDoubt && waited < 2*longestWait {
				if m.proven = true; m.method == oneWay {
					m.method, m.ahead, m.most = twoWay, waited/2-late, max(waited, 0)-late+doubt
					m.sharp = c.log.isPrompt(waited, backoff)
				}
			}
		} else if heard, found := find(c.log.heard[:], t.Beacon, now); found && m.method != common {
			if waited := unwrap(t.Micros, c.slotTime(heard).Add(-late)); waited > -2*hostDoubt && waited < 2*longestWait {
				m.method, m.sharp, m.ahead = common, true, waited-late
				m.least, m.most = m.ahead-doubt, m.ahead+doubt
			}
		}
	}
	return m
}

// isPrompt says whether two beacons waited no more than their backoffs explain, besides the fixed delays.
func (l *log) isPrompt(waited, backoff time.Duration) bool {
	l.leastWait = min(waited, l.leastWait+leastWaitCreep)
	return waited < max(l.leastWait, backoff/2)+backoff
}

// differs says that the two are surely too far apart to share slots.
func (m *measurement) differs() bool { return m.least > apart || m.most < -apart }

// A bound is the most that neighbours' clocks may differ from the node's.
type bound struct {
	// worst is that of the measurements of the present span, and of the one before.
	worst          [2]time.Duration
	began, updated unit.Instant
}

func (b *bound) take(now unit.Instant, m *measurement) {
	if !within(now, b.began, boundSpan) {
		b.worst, b.began = [2]time.Duration{0, b.worst[0]}, now
	}
	most := m.most
	if m.method == oneWay { // it was sharp, so take the sender for no farther ahead than its backoff allows
		most = m.ahead + (m.ahead - m.least)
	}
	b.worst[0], b.updated = max(b.worst[0], -m.least, most), now
}

func (b *bound) at(now unit.Instant) time.Duration {
	return max(b.worst[0], b.worst[1]) + time.Duration(boundDrift*float64(max(now.Sub(b.updated), 0)))
}
