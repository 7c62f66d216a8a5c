// Package ground owns what a node believes of the walls around it, and so which
// vehicles cannot disturb each other though they are near.
//
// It starts from a map. With none, it waits until near vehicles are known by relay
// and never heard, and then takes all ground for built on. Either way, ground is
// open where vehicles drive, and along the paths of beacons that arrive in full strength.
package ground

import (
	"math"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

// A Source says where a node's walls come from.
type Source uint8

// The sources.
const (
	None   Source = iota // it takes the ground for open
	Learnt               // from what it hears
	Mapped               // from the map, mended by what it hears
)

// A Ground is one node's belief. The zero Ground takes all for open, and costs nothing.
type Ground struct {
	source Source
	grid   *grid
	// trust scales the weight of walls, from 0 to 1.
	trust float64
	// unheardAt is when near vehicles were last known and not heard.
	unheardAt, faded, looked, parted unit.Instant
	// suspect is the last such vehicle, as of suspectAt.
	suspect   table.ID
	suspectAt unit.Instant

	buildings *Map
	// centre is where the map was last looked at, if placed. It had buildings in
	// the grid if mapped, and none anywhere near if elsewhere.
	centre                    motion.Vec
	placed, mapped, elsewhere bool
	// Of the vehicles that were lately seen, indoors were within the map's buildings.
	seen, indoors float64

	junction float64

	// Scratch memory.
	places    []place
	listeners []*table.Vehicle
}

// SetMap takes a map, or nil, and forgets all else.
func (g *Ground) SetMap(m *Map) { *g = Ground{buildings: m} }

// Reset forgets all but the map.
func (g *Ground) Reset() { g.SetMap(g.buildings) }

// Shift adds by to every position, because the plane's origin has moved.
func (g *Ground) Shift(by motion.Vec) {
	if g.centre = g.centre.Add(by); g.grid != nil {
		g.grid.corner = g.grid.corner.Add(by)
	}
}

// Source returns where the walls come from now.
func (g *Ground) Source() Source { return g.source }

// WrongMap says that the map is set aside: it has no building anywhere near, or
// vehicles drive through its buildings.
func (g *Ground) WrongMap() bool { return g.elsewhere || g.indoors > maxIndoors*g.seen+indoorsByChance }

// TakeClearPath notes that a signal came undiminished from one position to another.
func (g *Ground) TakeClearPath(from, to motion.Vec) {
	if g.source != None {
		g.grid.clear(from, to, heardLife)
	}
}

// Blocked says whether a wall is believed to stand between two positions.
func (g *Ground) Blocked(a, b motion.Vec) bool {
	return g.source != None && g.grid.wall(a, b, b.Sub(a).Len(), wallDoubt) > wallDoubt
}

// way returns the length of open ground that weakens a signal as much as the path
// between two positions does. It is exact only up to limit.
func (g *Ground) way(a, b motion.Vec, limit float64) float64 {
	square := b.Sub(a).Len2()
	if square >= limit*limit {
		return limit
	}
	distance, weight := math.Sqrt(square), wallWeights[g.source]*g.trust
	return distance + weight*max(0, g.grid.wall(a, b, distance, wallDoubt+(limit-distance)/weight)-wallDoubt)
}

// detour returns what the walls add to a way, as far as limit.
func (g *Ground) detour(a, b motion.Vec, limit float64) unit.Metres {
	distance := b.Sub(a).Len()
	return unit.Metres(g.way(a, b, max(limit, 2*distance)) - distance)
}

// A Situation is what a node knows of itself in a round.
type Situation struct {
	Own      motion.State
	Plane    *plane.Plane
	Calendar *calendar.Calendar
	// Radius is that of its reference link.
	Range, Radius unit.Metres
	// Strained says that its links lose too much, though its radius is at its bound.
	Strained bool
}

// Look learns from the surveyed vehicles, and notes in each what the walls mean for it.
func (g *Ground) Look(s Situation, others []*table.Vehicle) {
	now := s.Own.At
	passed := min(now.Sub(g.looked), memory)
	g.looked, g.junction = now, 0
	g.noteUnheard(now, others)
	g.follow(s)
	if g.mapped {
		g.judgeMap(s.Own.Pos, others, passed.Seconds())
	}
	was := g.source
	switch {
	case g.mapped && !g.WrongMap():
		g.source, g.grid.needs = Mapped, built
	case g.unheardAt != 0 && now.Sub(g.unheardAt) < memory:
		g.needGrid(s.Own.Pos)
		g.source, g.grid.needs = Learnt, 0
	default:
		g.source = None
		for _, v := range others {
			v.Detour, v.Sight, v.PartedUntil = 0, 0, 0
		}
		return
	}
	switch {
	case was == None:
		g.trust = 1
	case s.Strained:
		g.trust = max(g.trust*math.Exp(-passed.Seconds()/distrustTime.Seconds()), minTrust)
	default:
		g.trust = min(g.trust+passed.Seconds()/memory.Seconds(), 1)
	}
	if now.Sub(g.faded) >= fadeEvery {
		g.faded = now
		g.grid.fade()
	}
	g.drive(s.Own.Pos, s.Own.Vel)
	thorough := now.Sub(g.parted) >= lookEvery
	for _, v := range others {
		if thorough && !v.Misplaced {
			g.drive(v.Reported.Pos, v.Reported.Vel)
		}
	}
	for _, v := range others {
		if thorough || v.Distance < 2*s.Range {
			g.sight(s, v)
		}
	}
	g.measureJunction(s, others)
	if thorough {
		g.part(s, others)
		g.parted = now
	}
}

// noteUnheard notes the time, if walls are the likely reason why near vehicles are
// not heard. It takes two, as one may have a broken antenna.
func (g *Ground) noteUnheard(now unit.Instant, others []*table.Vehicle) {
	near, silent, another := 0.0, 0.0, false
	for _, v := range others {
		if v.Near == nil {
			continue
		}
		if near++; v.Near.Link.Path.Silent() {
			another = another || v.ID != g.suspect && now.Sub(g.suspectAt) < memory
			silent, g.suspect, g.suspectAt = silent+1, v.ID, now
		}
	}
	if another && silent >= minUnheard*near {
		g.unheardAt = now
	}
}

func (g *Ground) needGrid(here motion.Vec) {
	if g.grid == nil {
		g.grid = &grid{corner: here.Sub(motion.Vec{X: halfWidth, Y: halfWidth})}
	}
}

// follow keeps the grid around the node, and the map drawn on it.
func (g *Ground) follow(s Situation) {
	here := s.Own.Pos
	if g.placed && here.Sub(g.centre).Len() < moveAfter {
		return
	}
	if g.centre, g.placed = here, true; g.grid != nil {
		g.grid.move(here)
	}
	if g.buildings != nil {
		g.mapped = g.buildings.around(s.Plane, here, halfWidth, func(outline []motion.Vec) {
			g.needGrid(here)
			g.grid.build(outline)
		}) > 0
		if g.elsewhere = !g.mapped && g.buildings.around(s.Plane, here, farFromMap, nil) == 0; !g.mapped {
			g.seen, g.indoors = 0, 0
		}
	}
}

// judgeMap counts the seconds that moving vehicles spend in the map's buildings.
// One that stands may be in a garage, or on a roof.
func (g *Ground) judgeMap(here motion.Vec, others []*table.Vehicle, seconds float64) {
	keep := math.Exp(-seconds / memory.Seconds())
	g.seen, g.indoors, seconds = g.seen*keep, g.indoors*keep, min(seconds, 1)
	for _, v := range others {
		if v.Vel.Len2() > 1 && v.Distance < halfWidth-moveAfter {
			if g.seen += seconds; g.grid.indoors(here.Add(v.Offset)) {
				g.indoors += seconds
			}
		}
	}
}

// drive notes that a vehicle's road is open: surely where it is, and probably straight on and back.
func (g *Ground) drive(at, velocity motion.Vec) {
	g.grid.clear(at.Sub(velocity.Scale(straightFor)), at.Add(velocity.Scale(straightFor)), guessedLife)
	g.grid.clear(at.Sub(velocity), at, drivenLife)
}

// sight sets how far a vehicle is for a signal, and how soon it may be the node's receiver.
func (g *Ground) sight(s Situation, v *table.Vehicle) {
	at := s.Own.Pos.Add(v.Offset)
	v.Detour, v.Sight = g.detour(s.Own.Pos, at, farRanges*float64(s.Range)), 0
	if v.Distance > 2*s.Range || v.Detour == 0 {
		return
	}
	for step := range 2*steps - 1 {
		seconds := float64(step) * stepSeconds / 2
		if !g.Blocked(s.Own.Pos.Add(s.Own.Vel.Scale(seconds)), at.Add(v.RelVel.Add(s.Own.Vel).Scale(seconds))) {
			v.Sight = seconds
			return
		}
	}
	v.Sight = math.Inf(1)
}
