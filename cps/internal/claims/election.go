// Package claims owns the election in which vehicles claim slots of a repeating
// frame, and announce them in their records. docs/election.md specifies it.
package claims

import (
	"math/rand/v2"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Options switch off parts of the election.
type Options struct{ Rhythm, Packing bool }

// An Election is one node's part in the claims. The claims themselves are in
// the node's own record, since only what it has announced may decide.
type Election struct {
	cal     *calendar.Calendar
	options Options
	rng     *rand.Rand
	self    *table.Vehicle
	// held says for each slot of the frame whether the node claims it.
	held []bool
	// heard is when a data frame was last heard in each.
	heard []unit.Slot
	// rivals are the vehicles that claim one of those slots too.
	rivals []*table.Vehicle
	plan   plan
	stride stride
}

// New returns the election for the node whose own record is in self.
func New(cal *calendar.Calendar, self *table.Vehicle, options Options, rng *rand.Rand) *Election {
	return &Election{
		cal: cal, options: options, rng: rng, self: self,
		held: make([]bool, cal.Frame), heard: make([]unit.Slot, cal.Frame),
	}
}

// Overhear takes the slot of another vehicle's data frame.
func (e *Election) Overhear(slot unit.Slot) { e.heard[e.cal.Index(slot)] = slot }

// Notice takes a vehicle's new record.
func (e *Election) Notice(v *table.Vehicle) {
	if v.Rival {
		return
	}
	for _, c := range v.Claims {
		if e.held[c.Slot] {
			v.Rival, e.rivals = true, append(e.rivals, v)
			return
		}
	}
}

// Announced takes the node's own new record, and the table.
func (e *Election) Announced(others []*table.Vehicle) {
	clear(e.held)
	for _, c := range e.self.Claims {
		e.held[c.Slot] = true
	}
	clear(e.rivals)
	e.rivals = e.rivals[:0]
	for _, v := range others {
		v.Rival = false
		e.Notice(v)
	}
}

// Claimed says whether the node has a claim, in force or not, on a slot.
func (e *Election) Claimed(slot unit.Slot) bool { return e.held[e.cal.Index(slot)] }

// Holds says whether the node, at the given place, may send in a slot: its
// claim is in force, and no better one in conflict with it is.
func (e *Election) Holds(slot unit.Slot, place motion.Vec) bool {
	index := e.cal.Index(slot)
	own, ok := e.self.Claim(index)
	if !ok || slot < e.self.InForce(own) {
		return false
	}
	for _, v := range e.rivals {
		if theirs, ok := v.Claim(index); ok && !v.Gone && slot >= v.InForce(theirs) && outranks(v, theirs, e.self, own) &&
			region.Conflict(&e.self.Region, &v.Region, v.State(slot.Start(e.cal.Slot)).Pos.Sub(place)) {
			return false
		}
	}
	return true
}

// outranks says whether a's claim beats b's on the same slot. It depends on the
// two records alone, so two vehicles that know each other's always agree.
func outranks(a *table.Vehicle, ofA wire.Claim, b *table.Vehicle, ofB wire.Claim) bool {
	if ofA.Taken != ofB.Taken {
		return ofA.Taken
	}
	if fromA, fromB := a.InForce(ofA), b.InForce(ofB); fromA != fromB {
		return fromA < fromB
	}
	return a.ID.Priority(int64(ofA.Slot)) > b.ID.Priority(int64(ofB.Slot))
}

// Blocked says whether a vehicle in conflict with self, at the given place,
// has a claim in force on a slot.
func Blocked(cal *calendar.Calendar, slot unit.Slot, own *region.Region, place motion.Vec, others []*table.Vehicle) bool {
	index := cal.Index(slot)
	for _, v := range others {
		if c, ok := v.Claim(index); ok && slot >= v.InForce(c) &&
			region.Conflict(own, &v.Region, v.Told.PosAt(slot.Start(cal.Slot)).Sub(place)) {
			return true
		}
	}
	return false
}
