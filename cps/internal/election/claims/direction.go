package claims

import (
	"math"

	"cpsd/cps/internal/motion"
)

// directions gives each slot index one of 16 bearings, in rotation. Vehicles that
// share a slot and drive the same way keep their distance, and so their claims.
var directions = func() (d [16]motion.Vec) {
	for i := range d {
		d[i].X, d[i].Y = math.Sincos((float64(7*i%len(d)) + 0.5) * 2 * math.Pi / float64(len(d)))
	}
	return d
}()

// along says from −1 to 1 how well a velocity suits a slot.
func along(slot int, vel motion.Vec) float64 {
	return min(max(directions[slot%len(directions)].Dot(vel)/fullSpeed, -1), 1)
}

// A directionDemand holds, for each direction, the share of the vehicles in conflict with
// the node that drive that way and are short of slots.
type directionDemand [len(directions)]float64

func (p *plan) measureDirections() {
	p.demand = directionDemand{}
	conflicts := 1.0
	for i, v := range p.others {
		if v.Approach.Clearance > 0 {
			continue
		}
		if conflicts++; p.counts[i] >= v.Want {
			continue
		}
		for d := range p.demand {
			if along(d, v.Vel) > clearly {
				p.demand[d]++
			}
		}
	}
	for d := range p.demand {
		p.demand[d] /= conflicts
	}
}

// against says whether a slot is best left to neighbours that drive its way.
func (p *plan) against(slot int) bool {
	return p.options.Packing && along(slot, p.vel) < -clearly && p.demand[slot%len(p.demand)] > minDemand
}
