// Package walls owns the loss of a signal that passes through buildings, by the
// model of Sommer et al. (WONS 2011) as Veins has it.
package walls

import (
	"math"
	"slices"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// The model.
const (
	// wallLoss is for each wall that a path cuts, and insideLoss for each metre indoors.
	wallLoss, insideLoss unit.DB = 9, 0.4
	// Opaque is the loss beyond which nothing arrives.
	Opaque unit.DB = 50
)

// The index.
const (
	// minCell is the least side of a cell. Tuned: a path visits more of smaller
	// cells, and each lists fewer buildings.
	minCell unit.Metres = 30
	// maxSide is the most cells along a side. It bounds the memory.
	maxSide = 1500
)

// A Town is buildings, indexed by a grid. It is not safe for concurrent use.
type Town struct {
	buildings     []building
	origin        world.Point
	cell          unit.Metres
	columns, rows int
	// The buildings that touch cell c are listed[first[c]:first[c+1]].
	first, listed []int32

	// paths counts the calls of Loss. cuts is scratch memory.
	paths uint64
	cuts  []unit.Metres
}

type building struct {
	outline   []world.Point
	low, high world.Point
	// met is the last path that looked at it.
	met uint64
}

func bounds(points []world.Point) (low, high world.Point) {
	low, high = points[0], points[0]
	for _, p := range points {
		low, high = world.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, world.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	return low, high
}

// NewTown indexes outlines, each of three corners or more. It keeps them.
func NewTown(outlines [][]world.Point) *Town {
	t := &Town{cell: minCell}
	if len(outlines) == 0 {
		return t
	}
	var corners []world.Point
	var area unit.Metres
	for _, o := range outlines {
		low, high := bounds(o)
		t.buildings, corners = append(t.buildings, building{outline: o, low: low, high: high}), append(corners, low, high)
		area += (high.X - low.X) * (high.Y - low.Y)
	}
	low, high := bounds(corners)
	// Cells grow with the buildings too, or a few huge ones would be listed without end.
	t.origin, t.cell = low, max(minCell, (high.X-low.X)/maxSide, (high.Y-low.Y)/maxSide, unit.Metres(math.Sqrt(float64(area)))/maxSide)
	t.columns, t.rows = t.index(high.X-low.X)+1, t.index(high.Y-low.Y)+1
	t.first = make([]int32, t.columns*t.rows+1)
	t.eachListing(func(cell int, _ int32) { t.first[cell]++ })
	for c := range t.columns * t.rows {
		t.first[c+1] += t.first[c]
	}
	t.listed = make([]int32, t.first[t.columns*t.rows])
	t.eachListing(func(cell int, b int32) {
		t.first[cell]--
		t.listed[t.first[cell]] = b
	})
	return t
}

func (t *Town) index(d unit.Metres) int { return int(math.Floor(float64(d / t.cell))) }

func (t *Town) eachListing(list func(cell int, building int32)) {
	for i := range t.buildings {
		b := &t.buildings[i]
		for row := t.index(b.low.Y - t.origin.Y); row <= t.index(b.high.Y-t.origin.Y); row++ {
			for column := t.index(b.low.X - t.origin.X); column <= t.index(b.high.X-t.origin.X); column++ {
				list(row*t.columns+column, int32(i))
			}
		}
	}
}

// A path runs from a point for a length, along a unit vector.
type path struct {
	from, along world.Point
	length      unit.Metres
}

// side is how far a point is to the left of the path's line.
func (p *path) side(q world.Point) unit.Metres {
	return p.along.X*(q.Y-p.from.Y) - p.along.Y*(q.X-p.from.X)
}

// Loss returns the loss between two points. It stops counting above Opaque. slack
// is how far the path can move sideways and still cut a building.
func (t *Town) Loss(a, b world.Point) (loss unit.DB, slack unit.Metres) {
	p := path{from: a, length: a.Distance(b)}
	if p.length == 0 {
		return 0, 0
	}
	p.along = world.Point{X: (b.X - a.X) / p.length, Y: (b.Y - a.Y) / p.length}
	t.paths++
	// Walk the cells in order. next is the distance to the next line of the grid, each way.
	column, row := t.index(a.X-t.origin.X), t.index(a.Y-t.origin.Y)
	stepX, nextX, pitchX := t.crossings(a.X-t.origin.X, column, p.along.X)
	stepY, nextY, pitchY := t.crossings(a.Y-t.origin.Y, row, p.along.Y)
	for {
		if uint(column) < uint(t.columns) && uint(row) < uint(t.rows) {
			cell := row*t.columns + column
			for _, i := range t.listed[t.first[cell]:t.first[cell+1]] {
				if b := &t.buildings[i]; b.met != t.paths {
					b.met = t.paths
					through, room := t.through(b, &p)
					if loss, slack = loss+through, max(slack, room); loss > Opaque {
						return loss, slack
					}
				}
			}
		}
		switch {
		case nextX > p.length && nextY > p.length:
			return loss, slack
		case nextX < nextY:
			column, nextX = column+stepX, nextX+pitchX
		default:
			row, nextY = row+stepY, nextY+pitchY
		}
	}
}

// crossings describes a path along one axis: its step in cells, the distance at
// which it first leaves its cell, and the distance from then to each next time.
func (t *Town) crossings(at unit.Metres, cell int, direction unit.Metres) (step int, first, pitch unit.Metres) {
	switch within := at - unit.Metres(cell)*t.cell; {
	case direction > 0:
		return 1, (t.cell - within) / direction, t.cell / direction
	case direction < 0:
		return -1, -within / direction, -t.cell / direction
	}
	return 0, unit.Metres(math.Inf(1)), 0
}

// through returns the loss of a path in one building, and its slack there.
func (t *Town) through(b *building, p *path) (loss unit.DB, slack unit.Metres) {
	centre := world.Point{X: (b.low.X + b.high.X) / 2, Y: (b.low.Y + b.high.Y) / 2}
	if 2*abs(p.side(centre)) > abs(p.along.X)*(b.high.Y-b.low.Y)+abs(p.along.Y)*(b.high.X-b.low.X) {
		return 0, 0
	}
	cuts, last := t.cuts[:0], b.outline[len(b.outline)-1]
	was := p.side(last)
	var left, right unit.Metres
	for _, corner := range b.outline {
		side := p.side(corner)
		if side > left {
			left = side
		} else if -side > right {
			right = -side
		}
		if (side > 0) != (was > 0) {
			share := was / (was - side)
			cuts = append(cuts, p.along.X*(last.X+share*(corner.X-last.X)-p.from.X)+p.along.Y*(last.Y+share*(corner.Y-last.Y)-p.from.Y))
		}
		last, was = corner, side
	}
	slices.Sort(cuts)
	// The line is indoors between each pair of cuts. Only a part of it is the path.
	for i := 0; i+1 < len(cuts); i += 2 {
		if in, out := cuts[i], cuts[i+1]; out > 0 && in < p.length {
			loss += insideLoss * unit.DB(min(out, p.length)-max(in, 0))
			if in > 0 {
				loss += wallLoss
			}
			if out < p.length {
				loss += wallLoss
			}
			slack = min(left, right)
		}
	}
	t.cuts = cuts
	return loss, slack
}

func abs(m unit.Metres) unit.Metres { return unit.Metres(math.Abs(float64(m))) }
