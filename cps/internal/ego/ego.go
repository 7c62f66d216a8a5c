// Package ego owns the node's own position and motion, which it filters from
// the fixes. Positions are in metres on a local plane whose origin stays near
// the node.
package ego

import (
	"math"
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/unit"
)

const (
	// fixError is the standard deviation of a fix on each axis (paper, VI-A).
	fixError unit.Metres = 4
	// planeRadius is how many metres the node drives before the plane's origin
	// moves to it. Tuned: a larger plane is moved less often, and distorts more.
	planeRadius = 1000
	// jumpTime is how long fixes must keep to a jump before it is believed.
	// Tuned: a longer time rides out more outliers, and follows a real jump later.
	jumpTime = time.Second
	// maxLead is how far a fix may be ahead of the node's time. Derived: it is
	// the longest step of the clock that the node survives.
	maxLead = 2 * time.Second
	// maxFixAge is the oldest that a fix gets before the next one comes, while a
	// receiver works. Derived: one fix in two seconds, each a second late.
	maxFixAge = 3 * time.Second
	// overdue is how many times its usual age a fix must be before the next counts
	// as missing. Tuned: more forgives an uneven receiver, and coasts longer.
	overdue = 1.5
)

// Options are fixed when the track is built.
type Options struct {
	// Coast is how long the track is trusted after its last fix, if the next is overdue by then.
	Coast time.Duration
	// Unfiltered goes by the last fix alone, and Hold also ignores its velocity.
	// Both are for ablations.
	Unfiltered, Hold bool
}

// A Fix is one measurement of the node's position.
type Fix struct {
	At                 unit.Instant
	Lat, Lon           unit.Degrees
	Speed              unit.MetresPerSecond
	Track              unit.Degrees
	HasSpeed, HasTrack bool
}

// A Clock is the node's time. Until it is Running, a fix's date cannot be checked.
type Clock struct {
	Now     unit.Instant
	Running bool
}

// A Leader gives the state of the vehicle ahead, if there is one.
type Leader func(unit.Instant) (motion.State, bool)

// A Change says what a fix did to the track.
type Change struct {
	// Taken says that the fix was believed.
	Taken bool
	// Broke says that the old track was given up, so that all positions on the
	// old plane are void. Began says that a new track starts with this fix.
	Broke, Began bool
	// Shift must be added to all positions, because the plane's origin moved.
	Shift motion.Vec
}

// A Track is the node's own way over the earth.
type Track struct {
	options Options
	placed  bool
	since   unit.Instant
	plane   plane.Plane
	filter  motion.Filter
	// lead is the vehicle ahead, as of the last fix.
	lead motion.Leader
	// last is the last fix that was taken, unfiltered.
	last motion.State
	// jumpedAt is the time of the first in a run of implausibly far fixes, or zero.
	jumpedAt unit.Instant
	// ages are how old the last two fixes had got when the next came. The lower is
	// the receiver's usual pace, and the higher may be an outage.
	ages [2]time.Duration
}

// New returns a track that has had no fix.
func New(options Options) *Track { return &Track{options: options} }

// Reset forgets all fixes.
func (t *Track) Reset() { *t = Track{options: t.options} }

// Placed says whether there has been a fix.
func (t *Track) Placed() bool { return t.placed }

// Since returns about when the track began.
func (t *Track) Since() unit.Instant { return t.since }

// LastFix returns the time of the last fix that was taken.
func (t *Track) LastFix() unit.Instant { return t.last.At }

// Plane returns the plane that positions are on.
func (t *Track) Plane() *plane.Plane { return &t.plane }

// At returns the node's most likely state at a time.
func (t *Track) At(at unit.Instant) motion.State {
	if t.options.Unfiltered {
		return motion.State{At: at, Pos: t.last.PosAt(at), Vel: t.last.Vel}
	}
	return t.filter.Predict(at, t.lead)
}

// Lost says that there is no fix to go by. That includes one from the future,
// which can have been taken before the clock was running.
func (t *Track) Lost(c Clock) bool {
	age := c.Now.Sub(t.last.At)
	return !t.placed || age > max(t.options.Coast, time.Duration(overdue*float64(min(t.ages[0], t.ages[1])))) || c.Running && age < -maxLead
}

// Locate takes a fix.
func (t *Track) Locate(fix Fix, c Clock, leader Leader) (change Change) {
	if t.Lost(c) && t.last.At > c.Now {
		t.Reset()
		change.Broke = true
	}
	if !t.plausible(fix, c) {
		return change
	}
	if t.placed {
		age := min(c.Now.Sub(t.last.At), maxFixAge)
		if change.Shift, change.Taken = t.measure(fix, t.leadAt(fix.At, leader)); change.Taken {
			t.ages = [2]time.Duration{age, t.ages[0]}
			return change
		}
		if t.jumpedAt == 0 {
			t.jumpedAt = fix.At
		}
		if fix.At.Sub(t.jumpedAt) < jumpTime {
			return change
		}
		change.Broke = true
	}
	*t = Track{options: t.options, placed: true, since: max(fix.At, c.Now), plane: plane.At(fix.Lat, fix.Lon)}
	t.ages = [2]time.Duration{maxFixAge / 2, maxFixAge / 2} // until the receiver shows its pace
	t.measure(fix, motion.Leader{})
	change.Taken, change.Began = true, true
	return change
}

func (t *Track) plausible(fix Fix, c Clock) bool {
	return plane.Valid(fix.Lat, fix.Lon) &&
		(!fix.HasSpeed || fix.Speed >= 0 && fix.Speed <= motion.MaxSpeed) &&
		(!fix.HasTrack || math.Abs(float64(fix.Track)) <= 360) &&
		(!c.Running || fix.At.Sub(c.Now) < maxLead && c.Now.Sub(fix.At) < max(t.options.Coast, maxFixAge)) &&
		(!t.placed || fix.At > t.last.At)
}

func (t *Track) leadAt(at unit.Instant, leader Leader) (lead motion.Leader) {
	if ahead, ok := leader(at); ok {
		lead, _ = motion.Follows(t.At(at), ahead)
	}
	return lead
}

// measure gives a fix to the filter. It fails if the vehicle cannot have got there.
func (t *Track) measure(fix Fix, lead motion.Leader) (shift motion.Vec, ok bool) {
	m := motion.Measurement{
		At: fix.At, Pos: t.plane.Place(fix.Lat, fix.Lon), PosError: fixError,
		Speed: fix.Speed, Track: fix.Track, HasSpeed: fix.HasSpeed, HasTrack: fix.HasTrack,
	}
	if !t.filter.Measure(m, lead) {
		return shift, false
	}
	t.lead, t.last, t.jumpedAt = lead, motion.State{At: fix.At, Pos: m.Pos}, 0
	if !t.options.Hold && fix.HasSpeed && fix.HasTrack {
		east, north := math.Sincos(fix.Track.Radians())
		t.last.Vel = motion.Vec{X: east, Y: north}.Scale(float64(fix.Speed))
	}
	if m.Pos.Len2() > planeRadius*planeRadius {
		shift, t.plane = m.Pos.Scale(-1), plane.At(fix.Lat, fix.Lon)
		t.filter.Shift(shift)
		t.last.Pos = t.last.Pos.Add(shift)
	}
	return shift, true
}
