// Package table owns what a node knows of vehicles: their newest records, where
// they are now, and which of the records to relay.
package table

import (
	"math"
	"slices"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Options are fixed when the table is built.
type Options struct {
	// A record is absurd if its requirement is not between these.
	Weakest, Strongest wire.Requirement
	// Unfiltered goes by each vehicle's last record alone, and Hold also ignores
	// its velocity. Both are for ablations.
	Unfiltered, Hold bool
}

// A Table is the vehicles that a node knows.
type Table struct {
	// Self is the node as its last beacon described it. Elections go by this,
	// because it is all that the others know.
	Self Vehicle
	// All are the others, in the order in which they were first heard of.
	All []*Vehicle

	options Options
	cal     *calendar.Calendar
	byID    map[ID]*Vehicle
	swept   unit.Instant
	// leader is the vehicle ahead of the node, as of the last survey.
	leader *Vehicle

	// Scratch memory.
	parsed   wire.Record
	followed []*Vehicle
	relayed  []relay
}

// New returns the empty table of the node with the given address.
func New(cal *calendar.Calendar, address [6]byte, options Options) *Table {
	return &Table{Self: Vehicle{ID: IDOf(address), Address: address}, options: options, cal: cal, byID: map[ID]*Vehicle{}}
}

// SetAddress takes the node's new address. A vehicle that is known by it is a
// twin from here on, and goes with the next sweep.
func (t *Table) SetAddress(address [6]byte) {
	t.Self.ID, t.Self.Address = IDOf(address), address
	if twin := t.Find(address); twin != nil {
		twin.Expires, t.swept = 0, 0
	}
}

// Find returns a vehicle, or nil.
func (t *Table) Find(address [6]byte) *Vehicle { return t.byID[IDOf(address)] }

// LastStamp returns the stamp of the last beacon that was heard from a vehicle.
// For an unknown vehicle it is before all times.
func (t *Table) LastStamp(address [6]byte) unit.Instant {
	if v := t.Find(address); v != nil {
		return v.HeardAt
	}
	return math.MinInt64
}

// Add adds a vehicle. It returns nil when the table is full, so that a flood of
// new addresses cannot push out a known neighbour.
func (t *Table) Add(address [6]byte) *Vehicle {
	if len(t.All) == Limit {
		return nil
	}
	v := &Vehicle{ID: IDOf(address), Address: address}
	t.All, t.byID[v.ID] = append(t.All, v), v
	return v
}

// Clear forgets all other vehicles.
func (t *Table) Clear() { t.All, t.byID, t.leader = nil, map[ID]*Vehicle{}, nil }

// Expire forgets the vehicles whose records have expired.
func (t *Table) Expire(now unit.Instant) {
	if since := now.Sub(t.swept); since >= 0 && since < sweepEvery {
		return
	}
	t.swept = now
	t.All = slices.DeleteFunc(t.All, func(v *Vehicle) bool {
		if v.Gone = v.Expires <= now && (v.Detour == 0 || v.Expires.Add(walledLife) <= now); v.Gone {
			delete(t.byID, v.ID)
		}
		return v.Gone
	})
}

// Shift adds by to every position, because the plane's origin has moved.
func (t *Table) Shift(by motion.Vec) {
	t.Self.Reported.Pos = t.Self.Reported.Pos.Add(by)
	for _, v := range t.All {
		v.Reported.Pos = v.Reported.Pos.Add(by)
		if v.Near != nil {
			v.Near.filter.Shift(by)
		}
	}
}

// Announce takes the node's own new record. It reads the encoded bytes, so
// that the node goes by the same rounded values as the others do.
func (t *Table) Announce(body []byte, slot unit.Slot, position motion.Vec) {
	self := &t.Self
	if err := self.Parse(body, t.cal.Cycle); err != nil {
		panic("cps: a node cannot read its own record: " + err.Error())
	}
	self.Made, self.Reported = slot, motion.State{At: slot.Start(t.cal.Slot), Pos: position, Vel: self.Vel}
	self.Expires = self.Reported.At.Add(life(self.Interval(t.cal)))
}

// DropOwnClaims removes all claims from the node's own record.
func (t *Table) DropOwnClaims() {
	t.Self.Claims, t.Self.Start, t.Self.TakeStart = t.Self.Claims[:0], 0, 0
}

// DropOwnPending removes the pending claims from the node's own record.
func (t *Table) DropOwnPending() {
	t.Self.Claims = slices.DeleteFunc(t.Self.Claims, func(c wire.Claim) bool { return c.Pending })
}
