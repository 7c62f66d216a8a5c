package region

import (
	"slices"

	"cpsd/unit"
)

// An Interferer is a vehicle as one receiver sees it.
type Interferer struct {
	Distance unit.Metres
	// Power is the paper's I(C, R, t): what it adds, on average, while outside
	// the region.
	Power unit.Milliwatts
	// Covered says that another receiver of the same sender has it in its region.
	Covered bool
}

// Rules says which of the paper's broadcast rules amend ER1 and ER2.
type Rules struct{ BC1, BC2 bool }

// Interferers are the vehicles around a receiver, nearest first.
type Interferers []Interferer

// inside returns the number of vehicles within a radius.
func (all Interferers) inside(radius unit.Metres) int {
	n, _ := slices.BinarySearchFunc(all, radius, func(c Interferer, r unit.Metres) int {
		if c.Distance <= r {
			return -1
		}
		return 1
	})
	return n
}

// bc1 is rule BC1: a vehicle that another receiver silences adds nothing.
func (c Interferer) bc1(applies bool) unit.Milliwatts {
	if applies && c.Covered {
		return 0
	}
	return c.Power
}

// Adapt returns the radius that changes the interference at the receiver by
// change. It is not enough if all the vehicles known fall short of the cut
// asked for.
func (all Interferers) Adapt(radius unit.Metres, change unit.Milliwatts, rules Rules) (_ unit.Metres, enough bool) {
	switch {
	case change < 0:
		return all.er1(radius, -change, rules.BC1)
	case change > 0 && rules.BC2:
		return all.bc2(radius, change, rules.BC1), true
	case change > 0:
		return all.er2(radius, change, rules.BC1), true
	}
	return radius, true // rule ER0
}

// Nearest returns the change to give Adapt so that it moves the nearest whole
// number of vehicles. ER1 rounds up and ER2 down, which under a noisy estimate
// would hold a link well above its set point.
func (all Interferers) Nearest(radius unit.Metres, change unit.Milliwatts) unit.Milliwatts {
	edge := all.inside(radius)
	if edge == len(all) {
		return change
	}
	half := all[edge].Power / 2
	if change < 0 {
		return min(0, change+half)
	}
	return change + half
}

// er1 is rule ER1: take in the nearest vehicles until they make up the cut.
func (all Interferers) er1(radius unit.Metres, cut unit.Milliwatts, bc1 bool) (_ unit.Metres, enough bool) {
	for _, c := range all[all.inside(radius):] {
		radius = c.Distance
		if cut -= c.bc1(bc1); cut <= 0 {
			return radius, true
		}
	}
	return radius, false
}

// er2 is rule ER2: let out the farthest vehicles while the room lasts. The
// radius ends midway between the last one let out and the first one kept.
func (all Interferers) er2(radius unit.Metres, room unit.Milliwatts, bc1 bool) unit.Metres {
	for i := all.inside(radius) - 1; i >= 0; i-- {
		if room -= all[i].bc1(bc1); room < 0 {
			break
		}
		radius = all.below(i)
	}
	return radius
}

// below returns a radius that holds the vehicles before i, and not i.
func (all Interferers) below(i int) unit.Metres {
	if i == 0 {
		return all[0].Distance / 2
	}
	return (all[i-1].Distance + all[i].Distance) / 2
}

// bc2 is rule BC2: a receiver whose region others cover, or would once it had
// shrunk, shrinks as if they did not, and so keeps a region of its own.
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
		return shrunk // a constrained receiver
	}
	return all.bc2b(inside, covered, room, bc1)
}

// bc2a is rule BC2(A): start from the largest region that is still covered,
// since that is the one under which the delivery was measured.
func (all Interferers) bc2a(radius unit.Metres, covered int, room unit.Milliwatts) unit.Metres {
	if covered > 0 {
		radius = max(radius, all[covered-1].Distance)
	}
	return all.er2(radius, room, false)
}

// bc2b is rule BC2(B): shrink until covered, and spend the rest of the room
// without rule BC1.
func (all Interferers) bc2b(inside, covered int, room unit.Milliwatts, bc1 bool) unit.Metres {
	for _, c := range all[covered:inside] {
		room -= c.bc1(bc1)
	}
	return all.er2(all.below(covered), room, false)
}

// Weigh turns powers into expected interference, by the paper's β. How often a
// vehicle shares a slot with a given sender depends on the election, so β is
// taken as that with which the vehicles outside the radius add up to total.
func (all Interferers) Weigh(radius unit.Metres, total unit.Milliwatts, bc1 bool) {
	var outside unit.Milliwatts
	for _, c := range all[all.inside(radius):] {
		outside += c.bc1(bc1)
	}
	if outside <= total {
		return
	}
	for i := range all {
		all[i].Power *= total / outside
	}
}
