package cps

import (
	"math"
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

const (
	// fixError is the standard deviation of a fix on each axis, as in the paper.
	fixError unit.Metres = 4
	// planeRadius is how far the node drives before its plane's origin follows.
	planeRadius = 1000
	// A jump is believed once fixes have kept to it for this long.
	jumpTime = time.Second
	// fastest is above the speed of any vehicle, and within what a record can say.
	fastest unit.MetresPerSecond = 120
)

// track is the node's own place on the earth.
type track struct {
	placed bool
	// since is about when it was first placed.
	since  unit.Instant
	plane  plane.Plane
	filter motion.Filter
	// leader is the vehicle ahead, and lead what the filter last took of it.
	leader *table.Vehicle
	lead   motion.Leader
	// last is the last fix taken, at fixAt, with no filter.
	last  motion.State
	fixAt unit.Instant
	// jumpedAt is the time of the first of a run of fixes out of reach, or zero.
	jumpedAt unit.Instant
}

// own returns the node's state in its present slot.
func (n *Node) own() motion.State { return n.ownAt(n.now()) }

func (n *Node) ownAt(t unit.Instant) motion.State {
	switch last := n.track.last; n.cfg.Tracking {
	case TrackHold:
		return motion.State{At: t, Pos: last.Pos}
	case TrackVelocity:
		return motion.State{At: t, Pos: last.PosAt(t), Vel: last.Vel}
	default:
		return n.track.filter.Predict(t, n.track.lead)
	}
}

// lost says that there is no fix to go by. One from the future can only have
// come before the first slot, when its date could not be checked.
func (n *Node) lost() bool {
	age := n.now().Sub(n.track.fixAt)
	return !n.track.placed || age > n.cfg.Coast || n.started && age < -longestSkip
}

func (n *Node) plausible(fix Fix) bool {
	return plane.Valid(fix.Position.Lat, fix.Position.Lon) &&
		(!fix.HasSpeed || fix.Speed >= 0 && fix.Speed <= fastest) &&
		(!fix.HasTrack || math.Abs(float64(fix.Track)) <= 360) &&
		(!n.started || fix.At.Sub(n.now()) < longestSkip && n.now().Sub(fix.At) < n.cfg.Coast) &&
		(!n.track.placed || fix.At > n.track.fixAt)
}

// Locate takes a fix. A node at a fixed place needs one at least every second too.
func (n *Node) Locate(fix Fix) {
	t := &n.track
	if n.lost() && t.fixAt > n.now() {
		*t = track{}
		n.forgetOthers()
	}
	if !n.plausible(fix) {
		n.rejected[BadFix]++
		return
	}
	if t.placed && n.measure(fix) {
		return
	}
	if t.placed {
		if t.jumpedAt == 0 {
			t.jumpedAt = fix.At
		}
		if fix.At.Sub(t.jumpedAt) < jumpTime {
			n.rejected[BadFix]++
			return
		}
		n.forgetOthers()
	}
	*t = track{placed: true, since: max(fix.At, n.now()), plane: plane.At(fix.Position.Lat, fix.Position.Lon)}
	n.measure(fix)
	n.wake = 0
}

// measure gives a fix to the filter, and says whether the vehicle can have got there.
func (n *Node) measure(fix Fix) bool {
	t := &n.track
	m := motion.Measurement{
		At: fix.At, Pos: t.plane.Place(fix.Position.Lat, fix.Position.Lon), PosError: fixError,
		Speed: fix.Speed, Track: fix.Track, HasSpeed: fix.HasSpeed, HasTrack: fix.HasTrack,
	}
	var lead motion.Leader
	if t.leader != nil && !t.leader.Gone {
		lead, _ = motion.Follows(n.ownAt(fix.At), t.leader.State(fix.At))
	}
	if !t.filter.Measure(m, lead) {
		return false
	}
	t.lead, t.fixAt, t.jumpedAt = lead, fix.At, 0
	t.last = motion.State{At: fix.At, Pos: m.Pos}
	if n.cfg.Tracking == TrackVelocity && fix.HasSpeed && fix.HasTrack {
		east, north := math.Sincos(fix.Track.Radians())
		t.last.Vel = motion.Vec{X: east, Y: north}.Scale(float64(fix.Speed))
	}
	if m.Pos.Len2() > planeRadius*planeRadius {
		n.moveOrigin(fix.Position, m.Pos.Scale(-1))
	}
	if n.fault == NotSilent && n.cfg.uses(EventBeacons) && motion.Manoeuvred(n.self.Told, n.ownAt(fix.At)) {
		n.hurry()
	}
	return true
}

func (n *Node) moveOrigin(to Position, shift motion.Vec) {
	t := &n.track
	t.plane = plane.At(to.Lat, to.Lon)
	t.filter.Shift(shift)
	t.last.Pos = t.last.Pos.Add(shift)
	n.self.Told.Pos = n.self.Told.Pos.Add(shift)
	n.table.Shift(shift)
}
