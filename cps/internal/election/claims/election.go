// Package claims owns the default election, in which each vehicle claims slots
// of the cycle and announces them in its record.
package claims

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/election"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Options are fixed when the election is built.
type Options struct {
	// These switch on the mechanisms of their names: see cps.Mechanism.
	Rhythm, Packing, Parts, Borrowing bool
	Timing                            Timing
}

// An Election is one node's part in the claims. The claims themselves are in
// the table's Self, because only what has been announced may count.
type Election struct {
	cal     *calendar.Calendar
	table   *table.Table
	self    *table.Vehicle
	options Options
	rng     *rand.Rand

	started bool
	// held says for each slot index whether the node claims it.
	held []bool
	// heard is for each of the node's parts the last slot in which a data frame was heard.
	heard []unit.Slot
	// rivals are the vehicles that claim one of the node's slots too.
	rivals   []*table.Vehicle
	throttle throttle
	plan     plan
	borrower borrower
}

// New returns the election for the node that has the table.
func New(cal *calendar.Calendar, t *table.Table, options Options, rng *rand.Rand) *Election {
	return &Election{
		cal: cal, table: t, self: &t.Self, options: options, rng: rng,
		held: make([]bool, cal.Cycle), heard: make([]unit.Slot, cal.PartsIn(cal.Whole())),
	}
}

// Start lets the node claim slots.
func (e *Election) Start(unit.Slot, time.Duration) { e.started = true }

// Stop withdraws the node.
func (e *Election) Stop() {
	e.started = false
	e.Announced()
}

// parts returns the number of the node's parts in a segment.
func (e *Election) parts() int { return cmp.Or(e.self.Parts, e.cal.Whole()) }

// TakeFrame notes that a part is in use.
func (e *Election) TakeFrame(at unit.Instant) {
	if !e.started {
		return // what is sent at once says nothing of the next cycle
	}
	at = at.Add(-e.options.Timing.Overhang)
	if slot := at.Slot(e.cal.Slot); e.cal.IsData(e.cal.Index(slot)) {
		e.heard[e.cal.PartOf(e.cal.Index(slot), at.Sub(slot.Start(e.cal.Slot)), e.parts()).Number()] = slot
	}
}

// TakeRecord lists a vehicle as a rival, if it claims one of the node's slots.
func (e *Election) TakeRecord(v *table.Vehicle) {
	if e.sharesSlot(v) && !slices.Contains(e.rivals, v) {
		e.rivals = append(e.rivals, v)
	}
}

func (e *Election) sharesSlot(v *table.Vehicle) bool {
	for _, c := range v.Claims {
		index := int(c.Slot)
		if (e.held[index] || e.held[max(index-1, 0)] || e.held[min(index+1, e.cal.Cycle-1)]) && len(e.self.ClaimsOn(e.cal, v.Part(e.cal, c), index)) > 0 {
			return true
		}
	}
	return false
}

// Announced notes the node's claims, and finds their rivals.
func (e *Election) Announced() {
	if parts := e.cal.PartsIn(e.parts()); len(e.heard) != parts {
		e.heard = make([]unit.Slot, parts)
	}
	clear(e.held)
	for _, c := range e.self.Claims {
		e.held[c.Slot] = true
	}
	clear(e.rivals)
	e.rivals = e.rivals[:0]
	for _, v := range e.table.All {
		if e.sharesSlot(v) {
			e.rivals = append(e.rivals, v)
		}
	}
}

// Unsent notes the claims that are left, and plans fewer in the next round.
func (e *Election) Unsent() {
	e.Announced()
	e.throttle.missed()
}

// Holds returns the node's part in a slot: one that it claims, or else borrows.
func (e *Election) Holds(slot unit.Slot, own table.Locator) (calendar.Part, bool) {
	part, claimed := e.claimed(slot, own)
	if e.started && e.options.Borrowing {
		if other, ok := e.borrowed(slot, claimed, own); ok && !claimed {
			return other, true
		}
	}
	return part, claimed
}

// claimed returns the node's part in a slot, if its claim is in force and no
// vehicle in conflict with it has a better one in force.
func (e *Election) claimed(slot unit.Slot, own table.Locator) (part calendar.Part, ok bool) {
	index := e.cal.Index(slot)
	if !e.held[index] {
		return part, false
	}
	ours, _ := e.self.Claim(index)
	if slot < e.self.InForce(ours) {
		return part, false
	}
	now, part := slot.Start(e.cal.Slot), e.self.Part(e.cal, ours)
	for _, v := range e.rivals {
		if v.Parted(now) {
			continue
		}
		for _, theirs := range v.ClaimsOn(e.cal, part, index) {
			if !v.Gone && slot >= v.InForce(theirs) && outranks(v, theirs, e.self, ours) &&
				e.table.Conflicts(v, now, v.State(now).Pos.Sub(own.At(now).Pos)) {
				return part, false
			}
		}
	}
	return part, true
}

// outranks says whether a's claim beats b's that it overlaps. It depends on the
// two records alone, so two vehicles that have each other's always agree.
func outranks(a *table.Vehicle, ofA wire.Claim, b *table.Vehicle, ofB wire.Claim) bool {
	if ofA.Taken != ofB.Taken {
		return ofA.Taken
	}
	if fromA, fromB := a.InForce(ofA), b.InForce(ofB); fromA != fromB {
		return fromA < fromB
	}
	return a.ID.Priority(int64(ofA.Slot)) > b.ID.Priority(int64(ofB.Slot))
}

// Share returns the rate of the node's claims, and whether none is in force.
func (e *Election) Share(now unit.Slot) (perSecond float64, waiting bool) {
	return e.cal.PerSecond(len(e.self.Claims)), !slices.ContainsFunc(e.self.Claims, func(c wire.Claim) bool { return now >= e.self.InForce(c) })
}

// Uses returns who claims each slot.
func (e *Election) Uses(now unit.Slot, here motion.Vec) []election.Use {
	return election.UsesByClaims(e.cal, e.table, now, here)
}
