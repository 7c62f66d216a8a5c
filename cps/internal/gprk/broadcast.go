package gprk

import (
	"slices"

	"cpsd/unit"
)

// Rules says which of the paper's rules for broadcast amend ER1 and ER2.
type Rules struct{ BC1, BC2 bool }

// bc1 is rule BC1: a vehicle that another receiver silences adds no interference.
func (c Interferer) bc1(applies bool) unit.Milliwatts {
	if applies && c.Covered {
		return 0
	}
	return c.Power
}

// bc2 is rule BC2. Under BC1 a region that other receivers cover would shrink
// to nothing, and leave its link bare when they go. So it shrinks as if they
// did not cover it.
func (all Interferers) bc2(radius unit.Metres, room unit.Milliwatts, bc1 bool) unit.Metres {
	covered := slices.IndexFunc(all, func(c Interferer) bool { return !c.Covered })
	if covered < 0 {
		covered = len(all)
	}
	inside := all.inside(radius)
	if inside <= covered {
		return all.bc2a(radius, covered, room)
	}
	if shrunk := all.er2(radius, room, bc1); all.inside(shrunk) > covered {
		return shrunk // still not covered: the paper's constrained receiver
	}
	return all.bc2b(inside, covered, room, bc1)
}

// bc2a is rule BC2(A), for a region that is covered already. It starts from the
// largest covered region, because the delivery was measured under that.
func (all Interferers) bc2a(radius unit.Metres, covered int, room unit.Milliwatts) unit.Metres {
	if covered > 0 {
		radius = max(radius, all[covered-1].Distance)
	}
	return all.er2(radius, room, false)
}

// bc2b is rule BC2(B), for a region that becomes covered as it shrinks. From
// there on it spends the rest of the room without rule BC1.
func (all Interferers) bc2b(inside, covered int, room unit.Milliwatts, bc1 bool) unit.Metres {
	for _, c := range all[covered:inside] {
		room -= c.bc1(bc1)
	}
	return all.er2(all.below(covered), room, false)
}
