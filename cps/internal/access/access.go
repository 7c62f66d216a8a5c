// Package access owns the choice between sending at once and sending in slots.
//
// Carrier sense is quicker, so a node uses it for as long as it keeps the
// requirement. Slots start when the measured losses or the offered load say that
// it does not. They end by the load alone, since a scheduled channel always looks
// healthy. A node in conflict with one that needs slots follows it, but nobody
// follows a follower, so that slots do not spread down the road.
package access

import (
	"math"
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A Chooser chooses one node's access.
type Chooser struct {
	table *table.Table
	// fixed says that the node always sends in slots.
	fixed bool

	access wire.Access
	// began is when the node started, and since when it last went to slots or left them.
	began, since, reviewed unit.Instant
	// load is that of the last review, and limit the one that needed slots.
	load, limit float64
	// Each reason for slots holds until its time.
	crowdedUntil, followUntil unit.Instant
}

// New returns the chooser of a node that starts with the given access. Only one
// that starts Open ever changes.
func New(t *table.Table, first wire.Access) *Chooser {
	return &Chooser{table: t, fixed: first != wire.Open, access: first}
}

// Reset forgets all that was heard.
func (c *Chooser) Reset() {
	if !c.fixed {
		*c = *New(c.table, wire.Open)
	}
}

// Access returns the present choice.
func (c *Chooser) Access() wire.Access { return c.access }

// Since returns when the node last went to slots, or left them.
func (c *Chooser) Since() unit.Instant { return c.since }

// Load returns the share of the air that is offered around the node.
func (c *Chooser) Load() float64 { return c.load }

// Open says whether data goes at once.
func (c *Chooser) Open(now unit.Instant) bool {
	return c.access == wire.Open && c.began != 0 && now.Sub(c.began) >= listenTime
}

// A Situation is what a node knows of itself at a review.
type Situation struct {
	Own         motion.State
	Requirement wire.Requirement
	// Load is what its own applications offer.
	Load float64
	// Losses are those of its pool of links, if they were measured under open access.
	Losses wire.Evidence
	// MeanLink has the losses of all unobstructed links into it, and those that their targets allow.
	MeanLink wire.Evidence
}

// Due says whether it is time for a review.
func (c *Chooser) Due(now unit.Instant) bool { return !c.fixed && now.Sub(c.reviewed) >= reviewEvery }

// TakeRecord stops an open node at once if a vehicle beside it needs slots. It
// says whether a review is now due.
func (c *Chooser) TakeRecord(v *table.Vehicle, own table.Locator) (due bool) {
	if !c.fixed && needsSlots(v) && c.access == wire.Open && c.conflicts(v, own.At(v.Reported.At), 0) {
		c.reviewed = 0
	}
	return !c.fixed && c.reviewed == 0
}

func needsSlots(v *table.Vehicle) bool { return v.Access != wire.Open && v.Access != wire.Following }

// conflicts says whether a vehicle will conflict with the node after a time.
func (c *Chooser) conflicts(v *table.Vehicle, own motion.State, ahead time.Duration) bool {
	return c.table.Conflicts(v, own.At.Add(ahead), v.Reported.PosAt(own.At).Sub(own.Pos).Add(v.Reported.Vel.Sub(own.Vel).Scale(ahead.Seconds())))
}

// Review chooses again. It says whether the node has gone to slots, or left them.
func (c *Chooser) Review(s Situation) (changed bool) {
	now, wasOpen := s.Own.At, c.access == wire.Open
	if c.reviewed = now; c.began == 0 {
		c.began = now
	}
	c.load = c.loadAround(s)
	scale := (1 - s.Requirement.Target) / 0.1
	switch {
	case c.load > overload*scale:
		c.limit, c.crowdedUntil = overload*scale, now.Add(holdTime)
	case wasOpen && (tooMany(s.Losses, maxLosses*fullLoad*scale/c.load, sureBy) ||
		tooMany(s.MeanLink, max(meanLosses, minLoad*scale/c.load), meanSureBy)):
		c.limit, c.crowdedUntil = c.load, now.Add(holdTime)
	case c.access == wire.Crowded && c.load > relief*c.limit:
		c.crowdedUntil = now.Add(holdTime)
	}
	for _, v := range c.table.All {
		if needsSlots(v) && (c.conflicts(v, s.Own, 0) || c.conflicts(v, s.Own, foresight)) {
			c.followUntil = now.Add(holdTime)
			break
		}
	}
	switch {
	case now < c.crowdedUntil:
		c.access = wire.Crowded
	case now < c.followUntil:
		c.access = wire.Following
	default:
		c.access = wire.Open
	}
	if changed = wasOpen != (c.access == wire.Open); changed {
		c.since = now
	}
	return changed
}

// loadAround sums the loads near the node. It leaves out the largest, since one
// sender alone collides with nobody, however much it sends.
func (c *Chooser) loadAround(s Situation) float64 {
	sum, largest, within := s.Load, s.Load, float64(loadRanges*s.Requirement.Range)
	for _, v := range c.table.All {
		if v.Reported.PosAt(s.Own.At).Sub(s.Own.Pos).Len()+float64(v.Detour) < within {
			sum, largest = sum+v.Load, max(largest, v.Load)
		}
	}
	return sum - largest
}

// tooMany says whether losses are clearly above a multiple of those expected. The lower the
// load, the higher callers set it, as losses are then likelier to be chance, or an obstacle's.
func tooMany(e wire.Evidence, multiple, deviations float64) bool {
	borne := multiple * e.Expected
	return e.Lost > borne+deviations*math.Sqrt(borne+1)
}
