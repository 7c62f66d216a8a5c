package claims

import (
	"math"

	"cpsd/cps/internal/election"
)

// fairShare returns the most slots that the node may claim. If it is strict, the
// node must also give back what it has beyond that. This is so beside ONAMA
// nodes, which get only what is left and cannot take any.
func (p *plan) fairShare() (limit int, strict bool) {
	var busy, onama, held, short int
	for i, v := range p.others {
		// Idle vehicles do not count. One that wants zero is starting, and does.
		if v.Approach.Clearance > 0 || v.Want == election.MinSlots {
			continue
		}
		busy++
		if v.ONAMA {
			onama++
			continue
		}
		held += p.counts[i]
		if p.counts[i] < v.Want || v.Want == 0 {
			short++
		}
	}
	even := float64(p.cal.DataSlots*p.of/p.cal.Whole()) / float64(busy+1)
	switch {
	case onama > 0:
		return max(election.MinSlots, p.cal.DataSlots/(busy+1)), true
	case short == 0:
		return p.cal.DataSlots, false
	}
	return min(int(math.Ceil(max(evenShares*even, aboveMean*float64(held)/float64(busy)+1))), len(p.lasting)+int(math.Ceil(sharePerRound*even))), false
}

// neighbourMean returns the mean number of claims of the vehicles in range, and at
// least one. Each counts only up to the node's own need.
func (p *plan) neighbourMean() float64 {
	var held, near float64
	for i, v := range p.others {
		if v.Distance < p.self.Requirement.Range {
			held, near = held+float64(min(p.counts[i], p.Need.Slots)), near+1
		}
	}
	return max(1, held/max(1, near))
}
