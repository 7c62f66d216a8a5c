package ground

import (
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
)

// A place is where a receiver is, or soon will be.
type place struct {
	at   motion.Vec
	cell int
	// From these steps on, it is within the node's range, and within its radius. Each may be never.
	inRange, inRadius int
}

const never = steps

// A course is a vehicle's positions, a step apart in time. One that stands has only the first.
type course struct {
	at    [steps]motion.Vec
	steps int
}

func courseOf(at, velocity motion.Vec) (c course) {
	for i := range c.at {
		c.at[i] = at.Add(velocity.Scale(float64(i) * stepSeconds))
	}
	if c.steps = steps; c.at[steps-1].Sub(at).Len2() < cellSize*cellSize {
		c.steps = 1
	}
	return c
}

// part sets each vehicle's PartedUntil. Two senders are coupled only if some receiver
// is in range of one, and within the radius of the other, by their ways. So two that
// are hidden from each other still conflict through a crossing that both can see.
// One whose own frames arrive is coupled, whatever the walls.
func (g *Ground) part(s Situation, others []*table.Vehicle) {
	own, radius := s.Own, float64(max(s.Radius, 2*s.Range))
	g.listPlaces(own, float64(s.Range)+rangeMargin, radius, others)
	for _, v := range others {
		if v.PartedUntil = 0; v.Misplaced || v.Detour == 0 || v.Direct(s.Calendar) {
			continue
		}
		switch step := g.firstCoupled(courseOf(own.Pos.Add(v.Offset), v.RelVel.Add(own.Vel)), float64(v.Requirement.Range)+rangeMargin, radius); {
		case step == never:
			v.PartedUntil = own.At.Add(memory)
		case step > 0: // it may be coupled from soon after the step before
			v.PartedUntil = own.At.Add(time.Duration((float64(step) - 0.5) * stepSeconds * float64(time.Second)))
		}
	}
}

// listPlaces finds the places on the vehicles' ways ahead that the node may reach or disturb.
func (g *Ground) listPlaces(own motion.State, ownRange, radius float64, others []*table.Vehicle) {
	g.places = g.places[:0]
	add := func(at, velocity motion.Vec) {
		ahead := velocity.Scale(steps * stepSeconds)
		count := int(ahead.Len()/(2*cellSize)) + 1
		for i := range count + 1 {
			p := at.Add(ahead.Scale(float64(i) / float64(count)))
			// One place stands for four cells.
			if c, inside := g.grid.index(p); inside && g.grid.cells[c&^(side+1)]&listed == 0 {
				g.grid.cells[c&^(side+1)] |= listed
				g.places = append(g.places, place{at: p, cell: c &^ (side + 1), inRange: never, inRadius: never})
			}
		}
	}
	add(own.Pos, own.Vel)
	for _, v := range others {
		if float64(v.Distance) < radius+v.RelVel.Len()*steps*stepSeconds {
			add(own.Pos.Add(v.Offset), v.RelVel.Add(own.Vel))
		}
	}
	ours, kept := courseOf(own.Pos, own.Vel), g.places[:0]
	for _, p := range g.places {
		g.grid.cells[p.cell] &^= listed
		for step := 0; step < ours.steps && p.inRange == never; step++ {
			way := g.way(ours.at[step], p.at, radius)
			if way < radius {
				p.inRadius = min(p.inRadius, step)
			}
			if way < min(ownRange, radius) {
				p.inRange = step
			}
		}
		if p.inRadius != never {
			kept = append(kept, p)
		}
	}
	g.places = kept
}

// firstCoupled returns the first step at which a vehicle is coupled with the node, or never.
func (g *Ground) firstCoupled(theirs course, theirRange, radius float64) int {
	first := never
	for step := 0; step < theirs.steps && step < first; step++ {
		for i := 0; i < len(g.places) && step < first; i++ {
			p, limit := &g.places[i], radius
			if p.inRadius >= first {
				continue
			} else if p.inRange >= first {
				limit = theirRange
			}
			if way := g.way(theirs.at[step], p.at, limit); way < min(theirRange, limit) {
				first = max(step, p.inRadius)
			} else if way < limit {
				first = max(step, p.inRange)
			}
		}
	}
	return first
}
