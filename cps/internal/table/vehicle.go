package table

import (
	"math"
	"slices"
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

// Priority is the hash that ranks a vehicle in a slot or a turn. It is the
// finaliser of SplitMix64, which gives no two vehicles the same value.
func (id ID) Priority(number int64) uint64 {
	x := uint64(id) + uint64(number)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// A Vehicle is what a node knows of one vehicle, which may be itself.
type Vehicle struct {
	// Made is the slot in which it made its newest record.
	Made unit.Slot
	// Repeats is how often that record has been sent around here. A beacon from
	// close by counts as one, and a farther one as less.
	Repeats float64
	// Expires is when it is forgotten, unless a newer record comes.
	Expires unit.Instant
	// Reported is its state according to that record.
	Reported motion.State
	// Near is nil unless it is within about the range of a link.
	Near *Near

	// These say where it is from the node, as of the last survey.
	Offset, RelVel motion.Vec
	Distance       unit.Metres
	Approach       region.Approach
	// Package ground sets the next three, which are zero on open ground. Detour is the further
	// distance that the walls in between are worth. Sight is the seconds until there are none.
	Detour unit.Metres
	Sight  float64
	// PartedUntil is the time up to which walls keep it from conflicting with the node.
	PartedUntil unit.Instant

	ID      ID
	Address [6]byte
	// Gone says that it has left the table.
	Gone bool
	// Misplaced is that of the record's Source.
	Misplaced bool
	// HeardAt is the stamp of its last beacon that was heard directly, and Signal its strength.
	HeardAt unit.Instant
	Signal  unit.DBm

	wire.Record
	// body is the record as it came, for relaying.
	body []byte
}

// Near is kept only for vehicles that may be at either end of a link.
type Near struct {
	// Link is the link from the vehicle to this node, and Feedback what the
	// vehicle says of the link back. The table only stores them: package radius
	// fills them, and they are forgotten with the vehicle.
	Link     link.Link
	Feedback link.Feedback

	// filtered says that filter has taken the newest record.
	filtered bool
	filter   motion.Filter
	lead     motion.Leader
}

// Way returns the length of open ground that weakens its signal as much as its path does.
func (v *Vehicle) Way() unit.Metres { return v.Distance + v.Detour }

// NextTurn returns the turn of the vehicle's next beacon.
func (v *Vehicle) NextTurn(c *calendar.Calendar) calendar.Turn {
	return c.FirstTurn(v.Made) + calendar.Turn(v.Next)
}

// Interval returns the time from its newest record to its next.
func (v *Vehicle) Interval(c *calendar.Calendar) time.Duration {
	return time.Duration(v.Next/c.Turns) * c.Slot
}

// Direct says whether one of its last two beacons was heard, and not only relayed.
func (v *Vehicle) Direct(c *calendar.Calendar) bool {
	return v.HeardAt != 0 && v.Reported.At.Sub(v.HeardAt) <= v.Interval(c)*3/2
}

// Recent says whether news of the vehicle that is this old still holds: it has
// not missed more than two beacons since.
func (v *Vehicle) Recent(c *calendar.Calendar, age time.Duration) bool {
	return age <= baseLife+2*v.Interval(c)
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

// Part returns the air that one of its claims holds.
func (v *Vehicle) Part(cal *calendar.Calendar, c wire.Claim) calendar.Part {
	return cal.PartAt(int(c.Slot), int(c.Rank), v.Parts)
}

// ClaimsOn returns its claims that overlap a part, which starts in the slot with
// the given index. No part is longer than a slot, so they start there or next to it.
func (v *Vehicle) ClaimsOn(cal *calendar.Calendar, p calendar.Part, index int) []wire.Claim {
	from, _ := slices.BinarySearchFunc(v.Claims, index-1, func(c wire.Claim, index int) int { return int(c.Slot) - index })
	to := from
	for i := from; i < len(v.Claims) && int(v.Claims[i].Slot) <= index+1; i++ {
		if v.Part(cal, v.Claims[i]).Overlaps(p) {
			to = i + 1
		} else if from == to {
			from, to = i+1, i+1
		}
	}
	return v.Claims[from:to]
}

// State returns its most likely state at t.
func (v *Vehicle) State(t unit.Instant) motion.State {
	if v.Near != nil && v.Near.filtered {
		return v.Near.filter.Predict(t, v.Near.lead)
	}
	return motion.State{At: t, Pos: v.Reported.PosAt(t), Vel: v.Reported.Vel}
}
