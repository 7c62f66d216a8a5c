package mac

import (
	"math"
	"slices"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

const (
	replanPeriod = 5 * time.Second
	// The frame has a slot for each vehicle within this many ranges of one in
	// dense traffic. That is the least at which, on our roads, next to none waits in vain.
	sizingRanges = 3
	denseTraffic = 0.9 // a quantile
	// A road with no traffic yet gets this many slots.
	spareSlots = 1
)

// A framePlan divides the frame of a reservation MAC among roads. These MACs
// fail outright when the frame is too short, and waste airtime when it is too
// long, so an operator who sees all traffic sizes it, and does so again when
// the traffic has changed by a third.
type framePlan struct {
	*Env
	reach unit.Metres
	roads int
	// Road i owns the slots from bounds[i] up to bounds[i+1].
	bounds  []int
	edition int
}

func newFramePlan(env *Env, roads int, linkRange unit.Metres) *framePlan {
	p := &framePlan{Env: env, roads: roads, reach: sizingRanges * linkRange}
	env.World.Every(0, replanPeriod, p.revise)
	return p
}

func (p *framePlan) slots() int { return p.bounds[p.roads] }

// road is the one that a vehicle is on. With no map at hand, a road is a heading.
func (p *framePlan) road(v *world.Vehicle) int {
	turns := float64(v.Heading) / 360
	return int(math.Round((turns-math.Floor(turns))*float64(p.roads))) % p.roads
}

func (p *framePlan) revise() bool {
	sizes, changed := p.needs(), p.bounds == nil
	for i, size := range sizes {
		changed = changed || abs(size-(p.bounds[i+1]-p.bounds[i])) > max(size/3, spareSlots)
	}
	if changed {
		p.bounds = []int{0}
		for i, size := range sizes {
			p.bounds = append(p.bounds, p.bounds[i]+size)
		}
		p.edition++
	}
	return true
}

// needs returns the slots for each road. Together they last a period at least.
func (p *framePlan) needs() []int {
	crowds := make([][]int, p.roads)
	var near []world.Neighbor
	for _, v := range p.World.Vehicles() {
		road := p.road(v)
		near = slices.DeleteFunc(p.World.Around(v, p.reach, near), func(s world.Neighbor) bool { return p.road(s.Vehicle) != road })
		crowds[road] = append(crowds[road], len(near)+1)
	}
	sizes, total := make([]int, p.roads), 0
	for i, crowd := range crowds {
		if slices.Sort(crowd); len(crowd) > 0 {
			sizes[i] = crowd[int(denseTraffic*float64(len(crowd)-1))]
		}
		sizes[i] = max(sizes[i], spareSlots)
		total += sizes[i]
	}
	for i := 0; time.Duration(total)*p.Slot < p.Period; i = (i + 1) % p.roads {
		if len(crowds[i]) > 0 || len(p.World.Vehicles()) == 0 {
			sizes[i]++
			total++
		}
	}
	return sizes
}

func abs(n int) int { return max(n, -n) }
