// Package claims owns the default election, in which each vehicle claims slots
// of the cycle and announces them in its record.
package claims

import (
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

// Options switch on the mechanisms of these names: see cps.Mechanism.
type Options struct{ Rhythm, Packing bool }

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
	// heard is for each slot index the last slot in which a data frame was heard.
	heard []unit.Slot
	// rivals are the vehicles that claim one of the node's slots too.
	rivals   []*table.Vehicle
	throttle throttle
	plan     plan
}

// New returns the election for the node that has the table.
func New(cal *calendar.Calendar, t *table.Table, options Options, rng *rand.Rand) *Election {
	return &Election{
		cal: cal, table: t, self: &t.Self, options: options, rng: rng,
		held: make([]bool, cal.Cycle), heard: make([]unit.Slot, cal.Cycle),
	}
}

// Start lets the node claim slots.
func (e *Election) Start(unit.Slot, time.Duration) { e.started = true }

// Stop withdraws the node.
func (e *Election) Stop() {
	e.started = false
	e.Announced()
}

// TakeFrame notes that a slot is in use.
func (e *Election) TakeFrame(slot unit.Slot) { e.heard[e.cal.Index(slot)] = slot }

// TakeRecord lists a vehicle as a rival, if it claims one of the node's slots.
func (e *Election) TakeRecord(v *table.Vehicle) {
	if e.sharesSlot(v) && !slices.Contains(e.rivals, v) {
		e.rivals = append(e.rivals, v)
	}
}

func (e *Election) sharesSlot(v *table.Vehicle) bool {
	for _, c := range v.Claims {
		if e.held[c.Slot] {
			return true
		}
	}
	return false
}

// Announced notes the node's claims, and finds their rivals.
func (e *Election) Announced() {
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

// Holds says whether the node has a claim in force on a slot, and no vehicle in
// conflict with it has a better one in force.
func (e *Election) Holds(slot unit.Slot, own table.Locator) bool {
	index := e.cal.Index(slot)
	if !e.held[index] {
		return false
	}
	ours, _ := e.self.Claim(index)
	if slot < e.self.InForce(ours) {
		return false
	}
	now := slot.Start(e.cal.Slot)
	for _, v := range e.rivals {
		if theirs, ok := v.Claim(index); ok && !v.Gone && slot >= v.InForce(theirs) && outranks(v, theirs, e.self, ours) &&
			e.table.Conflicts(v, v.State(now).Pos.Sub(own.At(now).Pos)) {
			return false
		}
	}
	return true
}

// outranks says whether a's claim beats b's on the same slot. It depends on the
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
