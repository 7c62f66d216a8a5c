package link

import (
	"cmp"
	"slices"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// relativeLoss returns a link's losses as a share of those at the full range,
// given its length in ranges. In simulation it is about the fourth power: as a link
// shortens, its signal grows and its interferers are farther from the receiver.
func relativeLoss(length float64) float64 {
	if length < minLength {
		return 0
	}
	square := length * length
	return square * square
}

// Pools sum the evidence of a receiver's long links, for each requirement. One
// link carries too few frames to measure a ratio of 90%.
type Pools struct{ pools []wire.Evidence }

// Add takes one link's evidence.
func (p *Pools) Add(e wire.Evidence) {
	// The losses are capped, so that one link behind an obstacle does not outweigh the rest.
	e.Lost = min(e.Lost, 4*e.Expected+2)
	for i := range p.pools {
		if p.pools[i].Requirement == e.Requirement {
			p.pools[i] = Merge(p.pools[i], e)
			return
		}
	}
	if len(p.pools) < 4*MaxPools {
		p.pools = append(p.pools, e)
	}
}

// Merge returns the sum of evidence on one requirement.
func Merge(a, b wire.Evidence) wire.Evidence {
	if b.Expected <= 0 {
		return a
	}
	a.Lost, a.Expected = a.Lost+b.Lost, a.Expected+b.Expected
	a.Radius += (b.Radius - a.Radius) * unit.Metres(b.Expected/a.Expected)
	return a
}

// Round appends the largest pools to dst, and lets all pools fade.
func (p *Pools) Round(dst []wire.Evidence) []wire.Evidence {
	slices.SortStableFunc(p.pools, func(a, b wire.Evidence) int { return cmp.Compare(b.Expected, a.Expected) })
	dst = append(dst, p.pools[:min(len(p.pools), MaxPools)]...)
	for i := range p.pools {
		e := &p.pools[i]
		keep := keepScarce
		if e.Expected > plenty {
			keep = keepPlenty
		}
		e.Lost, e.Expected = e.Lost*keep, e.Expected*keep
	}
	p.pools = slices.DeleteFunc(p.pools, func(e wire.Evidence) bool { return e.Expected < 0.01 })
	return dst
}
