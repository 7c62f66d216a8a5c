package region

import (
	"math/bits"
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/unit"
)

// rim is the outer part of a disc's radius that a cover need not hold. It is
// less than the error of the radius, and spares many discs that differ by a lane.
const rim = 0.03

// A Coverer chooses the discs that a sender signals. It keeps its memory
// between calls.
type Coverer struct {
	points []motion.Vec
	// holds has, for each disc, a bit for each point in it.
	holds, left []uint64
}

// Cover adds to r at most limit discs that together hold what all of them do,
// by the paper's greedy set cover. The set to cover is the known vehicles in the
// discs, and each disc's farthest point, where a vehicle may come.
func (c *Coverer) Cover(r *Region, discs []Disc, vehicles []motion.Vec, limit int) {
	c.gather(r, discs, vehicles)
	words := (len(c.points) + 63) / 64
	c.holds = append(c.holds[:0], make([]uint64, words*len(discs))...)
	c.left = append(c.left[:0], make([]uint64, words)...)
	for p, point := range c.points {
		c.left[p/64] |= 1 << (p % 64)
		for i, d := range discs {
			if d.Contains(point) {
				c.holds[i*words+p/64] |= 1 << (p % 64)
			}
		}
	}
	for len(r.Discs) < limit {
		best, most := 0, 0
		for i := range discs {
			n := 0
			for w, left := range c.left {
				n += bits.OnesCount64(left & c.holds[i*words+w])
			}
			if n > most || n == most && discs[i].Reach() > discs[best].Reach() {
				best, most = i, n
			}
		}
		if most == 0 {
			return
		}
		r.Add(discs[best])
		for w := range c.left {
			c.left[w] &^= c.holds[best*words+w]
		}
	}
	for p, point := range c.points {
		if c.left[p/64]&(1<<(p%64)) != 0 {
			r.stretchTo(point)
		}
	}
}

// gather collects the points to cover that r does not hold already.
func (c *Coverer) gather(r *Region, discs []Disc, vehicles []motion.Vec) {
	c.points = c.points[:0]
	var reach unit.Metres
	for _, d := range discs {
		reach = max(reach, d.Reach())
		if length := d.Centre.Len(); length > 0 {
			if tip := d.Centre.Scale(1 + float64(d.Radius)*(1-rim)/length); !r.Contains(tip) {
				c.points = append(c.points, tip)
			}
		}
	}
	for _, v := range vehicles {
		if v.Len2() <= float64(reach*reach) && !r.Contains(v) &&
			slices.ContainsFunc(discs, func(d Disc) bool { return Disc{d.Centre, d.Radius * (1 - rim)}.Contains(v) }) {
			c.points = append(c.points, v)
		}
	}
}

// stretchTo widens the disc that is nearest to holding p, until it does.
func (r *Region) stretchTo(p motion.Vec) {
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
