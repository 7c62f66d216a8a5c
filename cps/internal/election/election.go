// Package election owns what the elections have in common. An election decides
// which of the vehicles in conflict sends in a data slot. There are two: claims,
// and the paper's onama. Both read the node's table, and never change it.
package election

import (
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/demand"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// Notice is the time for a record to cross a region, and for a reply to come
	// back. Tuned: a longer notice avoids more clashes, and leaves slots idle.
	Notice = 600 * time.Millisecond
	// MinSlots is the slots of a cycle that even an idle node wants. With fewer,
	// its first frame would wait for a claim.
	MinSlots = 1
)

// An Election is one node's part in deciding who sends.
type Election interface {
	// Start lets the node take part from a slot on, given its beacon interval.
	Start(slot unit.Slot, interval time.Duration)
	// Stop withdraws it, after its claims have been dropped from the table.
	Stop()

	// TakeRecord is called when a vehicle has a new record in the table.
	TakeRecord(v *table.Vehicle)
	// TakeFrame is called when another vehicle's data frame is heard to end.
	TakeFrame(at unit.Instant)

	// Plan fills in the election's fields of the node's next record.
	Plan(r *wire.Record, s Situation)
	// Announced is called when that record has become the table's Self.
	Announced()
	// Unsent is called when its beacon did not reach the card, after its pending
	// claims have been dropped from the table.
	Unsent()

	// Holds returns the part in which the node may send data, if one starts in a slot.
	Holds(slot unit.Slot, own table.Locator) (calendar.Part, bool)
	// Fits says whether a frame of that airtime fits the node's parts.
	Fits(airtime time.Duration) bool

	// Share returns the slots a second that the node holds, and whether it still
	// waits for its first. It changes nothing.
	Share(now unit.Slot) (perSecond float64, waiting bool)
	// Uses returns who may send in each slot of the present cycle. It changes nothing.
	Uses(now unit.Slot, here motion.Vec) []Use
}

// A Situation is what a node knows when it plans its next record. The table has
// been surveyed, and related to the record's region.
type Situation struct {
	Slot unit.Slot
	// Next is the time until the node's next beacon.
	Next time.Duration
	Need demand.Need
	// Walled says that the node is among walls.
	Walled bool
}

// Want returns the slots of a cycle that a node announces as its need.
func Want(need demand.Need, cal *calendar.Calendar) int {
	return min(max(need.Slots, MinSlots), cal.DataSlots)
}

// A Use says who may send in a slot.
type Use uint8

// The uses of a slot.
const (
	Free      Use = iota
	Control       // it is for beacons
	Ours          // the node
	Announced     // the node, once its claim is in force
	Others        // a vehicle in conflict with the node
)

// UsesByClaims returns the use of each slot of the cycle, as far as claims tell.
func UsesByClaims(cal *calendar.Calendar, t *table.Table, now unit.Slot, here motion.Vec) []Use {
	uses := make([]Use, cal.Cycle)
	for index := range uses {
		if !cal.IsData(index) {
			uses[index] = Control
		}
	}
	for _, v := range t.All {
		if at := now.Start(cal.Slot); t.Conflicts(v, at, v.State(at).Pos.Sub(here)) {
			for _, c := range v.Claims {
				uses[c.Slot] = Others
			}
		}
	}
	for _, c := range t.Self.Claims {
		uses[c.Slot] = Ours
		if now < t.Self.InForce(c) {
			uses[c.Slot] = Announced
		}
	}
	return uses
}
