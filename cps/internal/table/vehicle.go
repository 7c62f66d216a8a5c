package table

import (
	"math"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// An ID is an address as a number, with its first byte the most significant.
type ID uint64

// IDOf returns the ID of an address.
func IDOf(a [6]byte) ID {
	return ID(a[0])<<40 | ID(a[1])<<32 | ID(a[2])<<24 | ID(a[3])<<16 | ID(a[4])<<8 | ID(a[5])
}

// Priority is the hash by which both elections rank a vehicle in a slot: the
// finaliser of SplitMix64, so that no two vehicles have the same.
func (id ID) Priority(slot int64) uint64 {
	x := uint64(id) + uint64(slot)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// A Vehicle is what a node knows of one vehicle, itself included.
type Vehicle struct {
	// Made is the slot of its newest record.
	Made unit.Slot
	// Spread is how well that record has been told around here: one for each
	// telling close by, and less for those farther off.
	Spread float64
	// Expires is when it is forgotten, unless a newer record comes.
	Expires unit.Instant
	// Told is its state by that record.
	Told motion.State
	// Near is nil until it has come within about the range of a link.
	Near *Near

	// Offset, Closing, Distance and Approach place it from the node, as of the
	// last survey.
	Offset, Closing motion.Vec
	Distance        unit.Metres
	Approach        region.Approach

	ID      ID
	Address [6]byte
	// Gone says that it has left the table.
	Gone bool
	// Misplaced says that it is heard from a place too far to be heard from.
	// One of the two positions is wrong, so it is taken to be right here.
	Misplaced bool
	// Rival says that the claims election has it on its list.
	Rival bool
	// HeardAt is the stamp of its last beacon that was heard directly, and Signal its strength.
	HeardAt unit.Instant
	Signal  unit.DBm

	wire.Record
	// Body is the record as it came, for relaying.
	Body []byte
}

// NextTurn returns the turn of the vehicle's next beacon.
func (v *Vehicle) NextTurn(c *calendar.Calendar) calendar.Turn {
	return c.FirstTurn(v.Made) + calendar.Turn(v.Next)
}

// Interval returns the time from its record to its next.
func (v *Vehicle) Interval(c *calendar.Calendar) time.Duration {
	return time.Duration(v.Next/c.Turns) * c.Slot
}

// Direct says whether one of its last few beacons was heard from itself.
func (v *Vehicle) Direct(c *calendar.Calendar) bool {
	return v.HeardAt != 0 && v.Told.At.Sub(v.HeardAt) <= v.Interval(c)*3/2
}

// InForce returns the first slot in which one of its claims is in force.
func (v *Vehicle) InForce(c wire.Claim) unit.Slot {
	switch {
	case !c.Pending:
		return math.MinInt64
	case c.Taken:
		return v.Made + unit.Slot(v.TakeStart)
	}
	return v.Made + unit.Slot(v.Start)
}

// State returns its most likely state at t.
func (v *Vehicle) State(t unit.Instant) motion.State {
	if v.Near != nil && v.Near.Tracked {
		return v.Near.Filter.Predict(t, v.Near.Leader)
	}
	return motion.State{At: t, Pos: v.Told.PosAt(t), Vel: v.Told.Vel}
}

// Near is what a node keeps only of vehicles that may be at either end of a link.
type Near struct {
	// In is the link from the vehicle to this node.
	In link.Link
	// Evidence is its last report on links like this node's.
	Evidence wire.Evidence
	// Request is the radius that it asks of this node, or zero.
	Request unit.Metres

	// Tracked says that Filter has taken its newest record.
	Tracked bool
	Filter  motion.Filter
	Leader  motion.Leader
}
