package cps

import (
	"math"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/unit"
)

const (
	shortestInterval = 200 * time.Millisecond
	longestInterval  = 5 * time.Second
	// An interval has turnsEach turns for each vehicle within turnRanges, so
	// that those who share a turn are about four ranges apart. Beyond manyTurns
	// it grows a third as fast: in a jam late news costs more than lost beacons.
	turnsEach  = 0.8
	turnRanges = 3
	manyTurns  = 90
	// turnChance weighs chance against distance in the choice of a turn, so that
	// neighbours who choose at once do not all take the emptiest.
	turnChance = 4
	// giveWayRanges is the distance within which two beacons would contend.
	giveWayRanges = 1.7
	// spread is the share of the interval by which a turn may be early or late.
	spread = 0.25

	// Discovery lasts until few of the records heard are news, within these times.
	shortestDiscovery = 250 * time.Millisecond
	longestDiscovery  = 2500 * time.Millisecond
	fewNews           = 0.15
)

// turns is when a node sends its beacons.
type turns struct {
	// next is the turn of the next beacon, and due its slot.
	next calendar.Turn
	due  unit.Slot
	// interval is the time between beacons that the crowd allows.
	interval time.Duration
	// hurried says that the next beacon is not in the turn announced for it.
	hurried bool
	// brief says that it relays nothing and goes first in its slot. If it then
	// contends with the turn's owner, both still end before the data slot.
	brief bool

	// began is the start of discovery, or zero; ready says that it is over, but
	// for the beacon that says so.
	began unit.Instant
	ready bool
	// news is the recent share of records that were of unknown vehicles.
	news float64

	cost []float64
}

func (t *turns) noteRecord(unknown bool) {
	const weight = 1.0 / 40
	if t.news *= 1 - weight; unknown {
		t.news += weight
	}
}

// discover paces the beacons of a node that has just started: quick among few,
// and slower with each vehicle that it finds, so that a crowd which starts
// together does not swamp the control slots.
func (n *Node) discover() {
	t, now := &n.turns, n.now()
	least := max(shortestDiscovery, 5*n.cal.ControlPeriod())
	if t.began == 0 {
		t.began = now
		n.chooseTurn(least, 2*least)
	}
	if age := now.Sub(t.began); !t.ready && age >= least && (t.news < fewNews || age >= longestDiscovery) {
		t.ready = true
		starting := 0
		for _, v := range n.table.All {
			if v.Want == 0 {
				starting++
			}
		}
		n.chooseTurn(0, n.turnTime(starting+len(n.table.All)/20))
	}
}

// turnTime returns the time in which that many turns come round.
func (n *Node) turnTime(turns int) time.Duration {
	return min(longestInterval, time.Duration(turns)*n.cal.ControlPeriod()/time.Duration(n.cal.Turns))
}

// reserve chooses the turn of the next beacon, which the present one announces.
func (n *Node) reserve() {
	around := 1
	for _, v := range n.table.All {
		if v.Distance < turnRanges*n.cfg.Requirement.Range || v.Direct(&n.cal) {
			around++
		}
	}
	turns := turnsEach * float64(around)
	turns = min(turns, manyTurns+(turns-manyTurns)/3)
	t := &n.turns
	t.interval, t.hurried, t.brief = max(shortestInterval, n.turnTime(int(turns))), false, false
	slack := time.Duration(spread * float64(t.interval))
	n.chooseTurn(t.interval-slack, t.interval+slack)
}

// hurry brings the next beacon forward, after a lane change or a turn.
func (n *Node) hurry() {
	t := &n.turns
	soon := t.interval / 5
	if !t.hurried && t.due-n.slot > n.cal.Slots(2*soon) && n.slot-n.self.Made > n.cal.Slots(soon) {
		t.hurried, t.brief = true, true
		n.chooseTurn(0, soon)
		n.wake = min(n.wake, t.due)
	}
}

// chooseTurn picks, between two times from now, the turn whose other users are
// farthest away. Beacons that contend would spill into a data slot.
func (n *Node) chooseTurn(from, to time.Duration) {
	c, t := &n.cal, &n.turns
	first := c.FirstTurn(n.slot + 1 + c.Slots(from))
	last := c.FirstTurn(n.slot + 1 + c.Slots(max(to, from+c.ControlPeriod())))
	t.cost = append(t.cost[:0], make([]float64, last-first)...)
	now := n.now()
	here := n.ownAt(now).Pos
	for _, v := range n.table.All {
		if turn := v.NextTurn(c); turn >= first && turn < last {
			d2 := v.Told.PosAt(now).Sub(here).Len2() + 1
			t.cost[turn-first] += 1 / (d2 * d2)
		}
	}
	// Beyond this distance another user does no harm, and chance decides.
	far := 4 * float64(n.cfg.Requirement.Range)
	least := math.Inf(1)
	for i, cost := range t.cost {
		if slot, offset := c.Locate(first + calendar.Turn(i)); c.IsControl(slot) && (offset == 0 || !t.brief) {
			if cost = (cost + 1/(far*far*far*far)) * (1 + turnChance*n.rng.Float64()); cost < least {
				t.next, t.due, least = first+calendar.Turn(i), slot, cost
			}
		}
	}
}

// giveWay says whether a vehicle within earshot, and of higher priority, has
// announced the node's turn too.
func (n *Node) giveWay() bool {
	t, now := &n.turns, n.now()
	here, own := n.ownAt(now).Pos, n.self.ID.Priority(int64(t.next))
	limit := float64(giveWayRanges * n.cfg.Requirement.Range)
	for _, v := range n.table.All {
		if v.NextTurn(&n.cal) == t.next && v.ID.Priority(int64(t.next)) > own && v.Told.PosAt(now).Sub(here).Len() < limit {
			return true
		}
	}
	return false
}
