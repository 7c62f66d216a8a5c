package beacon

import (
	"math"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/unit"
)

// chooseTurn picks the next beacon's turn, between two times after a slot. It
// prefers the turn whose other users are farthest away.
func (s *Schedule) chooseTurn(slot unit.Slot, from, to time.Duration) {
	c := s.cal
	first := c.FirstTurn(slot + 1 + c.Slots(from))
	last := c.FirstTurn(slot + 1 + c.Slots(max(to, from+c.ControlPeriod())))

	// A turn's cost is the interference of its users, by the fourth power of distance.
	s.cost = append(s.cost[:0], make([]float64, last-first)...)
	now := slot.Start(c.Slot)
	here := s.own.At(now).Pos
	for _, v := range s.table.All {
		if turn := v.NextTurn(c); turn >= first && turn < last {
			d2 := v.Reported.PosAt(now).Sub(here).Len2() + 1
			s.cost[turn-first] += 1 / (d2 * d2)
		}
	}
	far, least := harmlessRanges*float64(s.ownRange), math.Inf(1)
	for i, cost := range s.cost {
		turn := first + calendar.Turn(i)
		if due, offset := c.Locate(turn); c.IsControl(due) && (offset == 0 || !s.brief) {
			if cost = (cost + 1/(far*far*far*far)) * (1 + turnChance*s.rng.Float64()); cost < least {
				s.next, s.due, least = turn, due, cost
			}
		}
	}
}

// LeaveTurn gives up the turn that was announced, if any, for one that is soon.
// After a change of address, keeping it would show whose the new address is.
func (s *Schedule) LeaveTurn(slot unit.Slot) {
	if s.interval > 0 {
		s.moved, s.brief = true, s.discovery.over
		s.chooseTurn(slot, 0, s.interval/5)
	}
}

// mustGiveWay says whether a near vehicle of higher priority has announced the
// node's turn too.
func (s *Schedule) mustGiveWay(slot unit.Slot) bool {
	now := slot.Start(s.cal.Slot)
	here, own := s.own.At(now).Pos, s.table.Self.ID.Priority(int64(s.next))
	limit := float64(contendRanges * s.ownRange)
	for _, v := range s.table.All {
		if v.NextTurn(s.cal) == s.next && v.ID.Priority(int64(s.next)) > own && v.Reported.PosAt(now).Sub(here).Len() < limit {
			return true
		}
	}
	return false
}
