// Package beacon owns a node's own beacons: when to send one, and what goes in it.
package beacon

import (
	"math/rand/v2"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

// A Schedule decides when a node sends its beacons. Each beacon announces the
// turn of the next, so that the neighbours can keep clear of it.
type Schedule struct {
	cal      *calendar.Calendar
	table    *table.Table
	own      table.Locator
	rng      *rand.Rand
	ownRange unit.Metres

	// next is the turn of the next beacon, and due its slot.
	next calendar.Turn
	due  unit.Slot
	// interval is the time between beacons that the crowd allows.
	interval time.Duration
	// sent counts a newcomer's beacons.
	sent int
	// moved says that the next beacon is not in the turn that was announced.
	moved bool
	// brief says that it relays nothing, and goes in its slot's first turn. If it
	// contends with that turn's owner, both then still end before the data slot.
	brief     bool
	discovery discovery
	cost      []float64 // scratch memory
}

// A Turn is a beacon that is due.
type Turn struct {
	// Offset is its time from the start of the slot.
	Offset time.Duration
	// Brief says that it must relay nothing.
	Brief bool
	// EndsDiscovery says that the node may take part in the election from here on.
	EndsDiscovery bool
}

// NewSchedule returns the schedule of a node that has yet to discover its neighbours.
func NewSchedule(cal *calendar.Calendar, t *table.Table, own table.Locator, ownRange unit.Metres, rng *rand.Rand) *Schedule {
	return &Schedule{cal: cal, table: t, own: own, rng: rng, ownRange: ownRange}
}

// Reset starts discovery again.
func (s *Schedule) Reset() { *s = *NewSchedule(s.cal, s.table, s.own, s.ownRange, s.rng) }

// SetRange takes the node's new range.
func (s *Schedule) SetRange(r unit.Metres) { s.ownRange = r }

// Next returns the turn of the next beacon, and its slot.
func (s *Schedule) Next() (calendar.Turn, unit.Slot) { return s.next, s.due }

// Interval returns the present time between beacons.
func (s *Schedule) Interval() time.Duration { return s.interval }

// Due says whether a beacon is to be sent in a slot. If so, call Reserve before
// composing it.
func (s *Schedule) Due(slot unit.Slot) (Turn, bool) {
	d := &s.discovery
	if !d.over {
		s.discover(slot)
	}
	if slot < s.due {
		return Turn{}, false
	}
	if slot > s.due || !s.moved && s.mustGiveWay(slot) {
		s.moved, s.brief = true, d.over
		s.chooseTurn(slot, 0, s.interval/4)
		return Turn{}, false
	}
	turn := Turn{Brief: s.brief, EndsDiscovery: d.ready && !d.over}
	_, turn.Offset = s.cal.Locate(s.next)
	d.over = d.ready
	return turn, true
}

// Reserve chooses the turn of the next beacon. The table must have been surveyed.
// waiting says that the node has no slot yet. junction is that of its ground.
func (s *Schedule) Reserve(slot unit.Slot, waiting bool, junction float64) {
	around, claiming := 1, 0
	for _, v := range s.table.All {
		if v.Approach.Clearance <= 0 && v.Distance < turnRanges*s.ownRange || v.Way() < turnRanges*s.ownRange || v.Direct(s.cal) {
			around++
			claiming += min(1, len(v.Claims))
		}
	}
	turns := turnsEach * float64(around)
	turns = min(turns, manyTurns+(turns-manyTurns)/3)
	s.interval, s.moved, s.brief = max(minInterval, s.cal.TimeFor(int(turns))), false, false
	next := max(minInterval, time.Duration(float64(s.interval)/(1+junctionHaste*junction)))
	settled := float64(claiming) > settledShare*float64(around)
	if s.sent++; !settled && s.sent == 1 {
		s.sent = jamBeacons // it starts with a crowd
	}
	if settled && (waiting || s.sent < newcomerBeacons || s.sent < jamBeacons && turns > manyTurns) {
		next = max(minInterval, next/newcomerHaste)
	}
	slack := time.Duration(spread * float64(next))
	s.chooseTurn(slot, next-slack, next+slack)
}

// Hurry brings the next beacon forward to within a fifth of the interval, unless
// one has just gone or is about to. It says whether it did.
func (s *Schedule) Hurry(slot unit.Slot) bool {
	soon := s.interval / 5
	if s.moved || s.due-slot <= s.cal.Slots(2*soon) || slot-s.table.Self.Made <= s.cal.Slots(soon) {
		return false
	}
	s.moved, s.brief = true, true
	s.chooseTurn(slot, 0, soon)
	return true
}

// DueYielding is like Due for a node that has yielded to its neighbours' clock or
// to a twin. It still sends a bare header now and then, so that they can report
// the fault too. ahead is how far its clock is ahead of theirs: the header goes
// in one of their control slots, at the offset that is returned.
func (s *Schedule) DueYielding(slot unit.Slot, ahead time.Duration) (offset time.Duration, due bool) {
	now := slot.Start(s.cal.Slot)
	theirs := now.Add(s.cal.Slot/2 - ahead).Slot(s.cal.Slot)
	if slot < s.due || !s.cal.IsControl(theirs) {
		return 0, false
	}
	s.due = slot + s.cal.Slots(minInterval+time.Duration(s.rng.Int64N(int64(minInterval))))
	return max(0, theirs.Start(s.cal.Slot).Add(ahead).Sub(now)), true
}
