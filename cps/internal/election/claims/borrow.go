package claims

import (
	"cmp"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/demand"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

// A borrower lets a node that is short of claims use parts that nobody has
// claimed, once each and unannounced. Claims change only with beacons, which are
// seconds apart in a crowd. Others may borrow the same part, so carrier sense
// decides between them, and all together keep to a load that it can bear.
type borrower struct {
	// of is the number of parts in a segment.
	of int
	// tries is how many parts it looks at for each that it lacks. A try succeeds
	// as often as parts are free, so the free ones are never asked for too often.
	tries float64
	// known is the size of the table when that was worked out.
	known int
	// The node should send once in each period. Under a rhythm, one starts at phase.
	period time.Duration
	phase  unit.Instant
	// until is the end of the present period. In it, part is borrowed in slot, unless that is zero.
	until, slot unit.Slot
	part        calendar.Part
}

// planBorrowing sets how much the node may borrow until its next beacon.
func (e *Election) planBorrowing(need demand.Need, want, parts int) {
	b := &e.borrower
	b.of, b.period, b.phase, b.tries = cmp.Or(parts, e.cal.Whole()), max(e.cal.Length()/time.Duration(want), time.Second/spareHz), 0, 0
	if need.Period > 0 {
		b.period, b.phase = need.Period, need.Phase.Add(queueTime)
	}
	lacking := max(1, want-len(e.self.Claims))
	for _, v := range e.table.All {
		if v.Approach.Clearance > 0 {
			continue
		}
		if v.ONAMA {
			return // it counts on all that is not claimed
		}
		lacking += max(0, cmp.Or(v.Want, want)-len(v.Claims))
	}
	b.known, b.tries = len(e.table.All), min(borrowedLoad*float64(e.cal.PartsIn(b.of))/float64(lacking), maxTries)
}

// borrowed returns the part that the node borrows in a slot, if any. claimed
// says that it holds one there anyway.
func (e *Election) borrowed(slot unit.Slot, claimed bool, own table.Locator) (calendar.Part, bool) {
	b := &e.borrower
	if slot >= b.until && b.tries > 0 {
		e.beginPeriod(slot, own)
	}
	if b.phase == 0 && (claimed || slot == b.slot) {
		b.until = slot + 1 // with no rhythm, a period runs from the last chance to send
	}
	return b.part, slot == b.slot
}

// beginPeriod looks for a part to borrow, unless a claim serves the period.
func (e *Election) beginPeriod(slot unit.Slot, own table.Locator) {
	b, from := &e.borrower, slot
	if b.phase == 0 {
		b.until = slot + max(1, e.cal.Slots(b.period))
		from += (b.until - slot) / 2
	} else {
		passed := (slot.Start(e.cal.Slot).Sub(b.phase)%b.period + b.period) % b.period
		b.until = slot + e.cal.Slots(b.period-passed-1) + 1
	}
	b.slot = 0
	for s := slot; s < b.until; s++ {
		if _, ok := e.claimed(s, own); ok {
			return
		}
	}
	// Where a crowd starts together, the table grows manyfold between two beacons.
	for tries := b.tries * min(1, float64(b.known+1)/float64(len(e.table.All)+1)); tries > e.rng.Float64(); tries-- {
		s := from + unit.Slot(e.rng.Int64N(int64(b.until-from)))
		if !e.cal.IsData(e.cal.Index(s)) {
			continue
		}
		part := e.cal.PartOf(e.cal.Index(s), time.Duration(e.rng.Int64N(int64(e.cal.Slot))), b.of)
		index, _, valid := e.cal.StartOf(part)
		if s -= unit.Slot(e.cal.Index(s) - index); valid && s >= slot && e.unclaimed(part, index) {
			b.slot, b.part = s, part
			return
		}
	}
}

// unclaimed says whether no vehicle in or near conflict claims a part, which starts in the slot with that index.
func (e *Election) unclaimed(part calendar.Part, index int) bool {
	for _, v := range e.table.All {
		if v.Approach.Seconds < lookahead && len(v.ClaimsOn(e.cal, part, index)) > 0 {
			return false
		}
	}
	return true
}
