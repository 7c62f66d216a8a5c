package gprk

import (
	"math/bits"
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// A SetCover is the paper's greedy set cover (section V), which chooses the few
// discs that a sender signals. Its fields are scratch memory.
type SetCover struct {
	points []motion.Vec
	// holds has, for each disc, a bit for each point in it.
	holds, left []uint64
}

// Cover adds to r at most limit of the discs, which together hold what all of
// them do. The set to cover is the known vehicles in the discs, and each disc's
// farthest point, where a vehicle may appear.
func (c *SetCover) Cover(r *region.Region, discs []region.Disc, vehicles []motion.Vec, limit int) {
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
			r.StretchTo(point)
		}
	}
}

// gather collects the points to cover that r does not hold already.
func (c *SetCover) gather(r *region.Region, discs []region.Disc, vehicles []motion.Vec) {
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
			slices.ContainsFunc(discs, func(d region.Disc) bool { return withoutRim(d).Contains(v) }) {
			c.points = append(c.points, v)
		}
	}
}

func withoutRim(d region.Disc) region.Disc {
	d.Radius *= 1 - rim
	return d
}
