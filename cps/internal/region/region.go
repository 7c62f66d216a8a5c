// Package region owns the geometry of exclusion regions: who is in one, and who
// soon will be. Positions are given from the region's sender.
package region

import (
	"math"

	"cpsd/cps/internal/motion"
	"cpsd/unit"
)

// A Disc is one receiver's exclusion region.
type Disc struct {
	Centre motion.Vec
	Radius unit.Metres
}

// Contains says whether a position is in the disc.
func (d Disc) Contains(p motion.Vec) bool {
	return p.Sub(d.Centre).Len2() <= float64(d.Radius*d.Radius)
}

// Reach is the distance from the sender to the disc's farthest point.
func (d Disc) Reach() unit.Metres { return unit.Metres(d.Centre.Len()) + d.Radius }

// entry returns the seconds until a point at p, moving at v, is in the disc.
func (d Disc) entry(p, v motion.Vec) float64 {
	from, _ := Within(p.Sub(d.Centre), v, d.Radius)
	return from
}

// Within returns the seconds from now between which a point at p, moving at v,
// is within r of the origin. Both are infinite if it will never be.
func Within(p, v motion.Vec, r unit.Metres) (from, to float64) {
	outside, speed2, closing := p.Len2()-float64(r*r), v.Len2(), -p.Dot(v)
	square := closing*closing - speed2*outside
	switch {
	case outside <= 0 && speed2 == 0:
		return 0, math.Inf(1)
	case outside > 0 && (closing <= 0 || square < 0):
		return math.Inf(1), math.Inf(1)
	}
	root := math.Sqrt(square)
	return max(0, (closing-root)/speed2), (closing + root) / speed2
}

// A Region is a sender's exclusion region: the union of its receivers' discs
// and one around itself. It moves with the sender.
type Region struct {
	// Radius is that of a link of the sender's full range. The disc around the
	// sender has it too, for receivers that it has not yet heard of.
	Radius unit.Metres
	// Reach is the distance of the region's farthest point.
	Reach unit.Metres
	Discs []Disc
}

// Reset leaves only the disc around the sender.
func (r *Region) Reset(radius unit.Metres) { r.Radius, r.Reach, r.Discs = radius, radius, r.Discs[:0] }

// Add adds a receiver's disc.
func (r *Region) Add(d Disc) { r.Discs, r.Reach = append(r.Discs, d), max(r.Reach, d.Reach()) }

// Contains says whether a position is in the region.
func (r *Region) Contains(p motion.Vec) bool {
	switch d2 := p.Len2(); {
	case d2 > float64(r.Reach*r.Reach):
		return false
	case d2 <= float64(r.Radius*r.Radius):
		return true
	}
	for _, d := range r.Discs {
		if d.Contains(p) {
			return true
		}
	}
	return false
}

// StretchTo widens the disc that is nearest to holding p, until it does.
func (r *Region) StretchTo(p motion.Vec) {
	lack := func(d Disc) unit.Metres { return unit.Metres(p.Sub(d.Centre).Len()) - d.Radius }
	nearest := &r.Discs[0]
	for i := range r.Discs {
		if lack(r.Discs[i]) < lack(*nearest) {
			nearest = &r.Discs[i]
		}
	}
	nearest.Radius += max(0, lack(*nearest))
	r.Reach = max(r.Reach, nearest.Reach())
}

// Conflict says whether either of two senders is in the other's region. b's
// sender is at p from a's.
func Conflict(a, b *Region, p motion.Vec) bool { return a.Contains(p) || b.Contains(p.Scale(-1)) }

// An Approach says how near two senders are to a conflict.
type Approach struct {
	// Clearance is the distance to go, and negative in a conflict.
	Clearance unit.Metres
	// Seconds is the time to go at their present velocities, and may be infinite.
	Seconds float64
}

// Approaching returns the approach of b's sender, at p from a's and moving at v.
func Approaching(a, b *Region, p, v motion.Vec) Approach {
	ours, theirs := a.approach(p, v), b.approach(p.Scale(-1), v.Scale(-1))
	return Approach{min(ours.Clearance, theirs.Clearance), min(ours.Seconds, theirs.Seconds)}
}

func (r *Region) approach(p, v motion.Vec) Approach {
	a := Approach{Clearance: unit.Metres(p.Len()) - r.Radius}
	if a.Clearance <= 0 {
		return a
	}
	a.Seconds = Disc{Radius: r.Radius}.entry(p, v)
	for _, d := range r.Discs {
		a.Clearance = min(a.Clearance, unit.Metres(p.Sub(d.Centre).Len())-d.Radius)
		a.Seconds = min(a.Seconds, d.entry(p, v))
	}
	return a
}
