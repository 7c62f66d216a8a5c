package mac

import (
	"math"
	"slices"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// A cyclePlan sets the length of a reservation MAC's cycle, and divides its slots
// among roads. These MACs fail if the cycle is too short, and waste airtime if it
// is too long. So the plan acts as an operator who sees all traffic, and who sizes
// the cycle again when the traffic has changed by a third.
type cyclePlan struct {
	*Env
	radius unit.Metres
	roads  int
	// Road i owns the slots from bounds[i] up to bounds[i+1].
	bounds  []int
	version int // counts the changes
}

func newCyclePlan(env *Env, roads int, linkRange unit.Metres) *cyclePlan {
	p := &cyclePlan{Env: env, roads: roads, radius: sizingRanges * linkRange}
	env.World.Every(0, replanPeriod, p.revise)
	return p
}

func (p *cyclePlan) slots() int { return p.bounds[p.roads] }

// road returns the road that a vehicle is on. There is no map, so it goes by the
// heading.
func (p *cyclePlan) road(v *world.Vehicle) int {
	revolutions := float64(v.Heading) / 360
	return int(math.Round((revolutions-math.Floor(revolutions))*float64(p.roads))) % p.roads
}

func (p *cyclePlan) revise() bool {
	sizes, changed := p.needs(), p.bounds == nil
	for i, size := range sizes {
		changed = changed || abs(size-(p.bounds[i+1]-p.bounds[i])) > max(size/3, minRoadSlots)
	}
	if changed {
		p.bounds = []int{0}
		for i, size := range sizes {
			p.bounds = append(p.bounds, p.bounds[i]+size)
		}
		p.version++
	}
	return true
}

// needs returns the number of slots for each road. Together they last at least the
// application's period.
func (p *cyclePlan) needs() []int {
	counts := make([][]int, p.roads)
	var near []world.Neighbor
	for _, v := range p.World.Vehicles() {
		road := p.road(v)
		near = slices.DeleteFunc(p.World.Around(v, p.radius, near), func(s world.Neighbor) bool { return p.road(s.Vehicle) != road })
		counts[road] = append(counts[road], len(near)+1)
	}
	sizes, total := make([]int, p.roads), 0
	for i, count := range counts {
		if slices.Sort(count); len(count) > 0 {
			sizes[i] = count[int(sizingQuantile*float64(len(count)-1))]
		}
		sizes[i] = max(sizes[i], minRoadSlots)
		total += sizes[i]
	}
	for i := 0; time.Duration(total)*p.Slot < p.Period; i = (i + 1) % p.roads {
		if len(counts[i]) > 0 || len(p.World.Vehicles()) == 0 {
			sizes[i]++
			total++
		}
	}
	return sizes
}

func abs(n int) int { return max(n, -n) }
