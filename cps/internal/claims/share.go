package claims

import "math"

const (
	// reuse is how many times over a slot can be taken to serve the vehicles in
	// conflict with one node, before any of them has claimed.
	reuse = 1.5
	// lead is how far above its neighbours' mean a node may claim while one of
	// them is short.
	lead = 1.25
	// pace is the part of an even share that it may add in one round meanwhile.
	// A crowd that claimed all at once would choose in ignorance of each other.
	pace = 0.4
)

// share returns the most slots that the node may claim. It is strict when
// neighbours that run ONAMA live on what is left, since they cannot take any back.
func (p *plan) share() (limit int, strict bool) {
	var busy, onama, held, short int
	for i, v := range p.Others {
		// One that wants nothing is starting, and has yet to say.
		if v.Approach.Clearance > 0 || v.Want == leastSlots {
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
	even := float64(p.cal.DataSlots) / float64(busy+1)
	switch {
	case onama > 0:
		return max(leastSlots, int(even)), true
	case short == 0:
		return p.cal.DataSlots, false
	}
	return min(int(math.Ceil(max(reuse*even, lead*float64(held)/float64(busy)+1))), len(p.lasting)+int(math.Ceil(pace*even))), false
}

// usual returns the mean claims of the vehicles in range, as far as the node needs
// as many, and at least one.
func (p *plan) usual() float64 {
	var held, near float64
	for i, v := range p.Others {
		if v.Distance < p.self.Requirement.Range {
			held, near = held+float64(min(p.counts[i], p.Need.Slots)), near+1
		}
	}
	return max(1, held/max(1, near))
}
