package link

import (
	"cmp"
	"slices"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// MaxPools is the most requirements on which a receiver reports.
	MaxPools = 3
	// shortest is the share of its range below which a link says little about
	// distant interferers.
	shortest = 0.75
	// plenty is the number of expected losses that make a round's evidence
	// stand alone. With fewer, most of it is kept for the next round.
	plenty = 3.0
)

// Hardness returns the losses of a link as a share of those of one at the full
// range, where length is its share of that range. The signal grows and the
// interferers recede as a link shortens, which together give about the sixth power.
func Hardness(length float64) float64 {
	if length < shortest {
		return 0
	}
	square := length * length
	return square * square * square
}

// Pools gather the samples of a receiver's long links, for each requirement.
// One link holds too few frames to read a ratio of 90% from.
type Pools struct{ pools []wire.Evidence }

// Add takes the frames lost on a link, those that it would have lost at the
// set point, and the radius that its sender kept.
func (p *Pools) Add(e wire.Evidence) {
	// One link behind an obstacle must not speak for the others.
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

// Round appends the weightiest evidence to dst, and lets it all age.
func (p *Pools) Round(dst []wire.Evidence) []wire.Evidence {
	slices.SortStableFunc(p.pools, func(a, b wire.Evidence) int { return cmp.Compare(b.Expected, a.Expected) })
	dst = append(dst, p.pools[:min(len(p.pools), MaxPools)]...)
	for i := range p.pools {
		e := &p.pools[i]
		keep := 0.7
		if e.Expected > plenty {
			keep = 0.25
		}
		e.Lost, e.Expected = e.Lost*keep, e.Expected*keep
	}
	p.pools = slices.DeleteFunc(p.pools, func(e wire.Evidence) bool { return e.Expected < 0.01 })
	return dst
}
