package gprk

import (
	"slices"

	"cpsd/unit"
)

// An Interferer is a vehicle as one receiver sees it.
type Interferer struct {
	Distance unit.Metres
	// Power is the paper's I(C, R, t): the mean interference that it adds while
	// it is outside the region.
	Power unit.Milliwatts
	// Covered says that it is in the region of another receiver of the same sender.
	Covered bool
}

// Interferers are the vehicles around a receiver, nearest first.
type Interferers []Interferer

// Adapt returns the radius that changes the interference at the receiver by
// change, using rules ER0 to ER2. enough is false if silencing all known
// vehicles would not lower it by that much.
func (all Interferers) Adapt(radius unit.Metres, change unit.Milliwatts, rules Rules) (_ unit.Metres, enough bool) {
	switch {
	case change < 0:
		return all.er1(radius, -change, rules.BC1)
	case change > 0 && rules.BC2:
		return all.bc2(radius, change, rules.BC1), true
	case change > 0:
		return all.er2(radius, change, rules.BC1), true
	}
	return radius, true // rule ER0: no change is asked for, so the region stays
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

// er2 is rule ER2: let out the farthest vehicles while there is room for their
// interference. The radius ends midway between the last one out and the first kept.
func (all Interferers) er2(radius unit.Metres, room unit.Milliwatts, bc1 bool) unit.Metres {
	for i := all.inside(radius) - 1; i >= 0; i-- {
		if room -= all[i].bc1(bc1); room < 0 {
			break
		}
		radius = all.below(i)
	}
	return radius
}

// Unbiased returns the change to give Adapt so that it moves the nearest whole
// number of vehicles. ER1 rounds up and ER2 down, which with noisy measurements
// would hold a link well above its set point.
func (all Interferers) Unbiased(radius unit.Metres, change unit.Milliwatts) unit.Milliwatts {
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

// ApplyBeta multiplies the powers by the paper's β, the chance that a vehicle
// sends in the same slot. That depends on the election, so β is chosen such that
// the vehicles outside the radius add up to total.
func (all Interferers) ApplyBeta(radius unit.Metres, total unit.Milliwatts, bc1 bool) {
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

// below returns a radius that holds the vehicles before i, and not i.
func (all Interferers) below(i int) unit.Metres {
	if i == 0 {
		return all[0].Distance / 2
	}
	return (all[i-1].Distance + all[i].Distance) / 2
}
