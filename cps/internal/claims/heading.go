package claims

import (
	"math"

	"cpsd/cps/internal/motion"
)

const (
	// clearly is the value of along from which a vehicle drives a slot's way, or against it.
	clearly = 0.5
	// leastPull is the share of the neighbours that must want a direction's
	// slots for them to be left to those. One-way traffic thus uses all slots.
	leastPull = 0.2
)

// directions are the unit vectors that the slots take in turn.
var directions = func() (d [16]motion.Vec) {
	for i := range d {
		d[i].X, d[i].Y = math.Sincos((float64(7*i%len(d)) + 0.5) * 2 * math.Pi / float64(len(d)))
	}
	return d
}()

// along says from −1 to 1 how well a velocity suits a slot. Vehicles that share
// a slot and drive the same way keep their distance, and so their claims.
func along(slot int, vel motion.Vec) float64 {
	const full = 1.5 // m/s along the slot's direction
	return min(max(directions[slot%len(directions)].Dot(vel)/full, -1), 1)
}

// A pull holds, for each direction, the share of the vehicles in conflict with
// the node that drive that way and are short of slots.
type pull [len(directions)]float64

func (p *plan) feelPull() {
	p.pull = pull{}
	conflicts := 1.0
	for i, v := range p.Others {
		if v.Approach.Clearance > 0 {
			continue
		}
		if conflicts++; p.counts[i] >= v.Want {
			continue
		}
		for d := range p.pull {
			if along(d, v.Vel) > clearly {
				p.pull[d]++
			}
		}
	}
	for d := range p.pull {
		p.pull[d] /= conflicts
	}
}

// against says whether a slot is best left to neighbours that drive its way.
func (p *plan) against(slot int) bool {
	return p.options.Packing && along(slot, p.Vel) < -clearly && p.pull[slot%len(p.pull)] > leastPull
}
