package ground

import (
	"math"
	"slices"

	"cpsd/cps/internal/motion"
)

// A cell is what is known of one square of ground.
type cell uint8

const (
	// built says that the map has a building there.
	built cell = 1 << 7
	// listed says that it is among the places of the present round.
	listed cell = 1 << 6
	// open counts the fadings for which it is still known to be open ground.
	open cell = listed - 1
)

// A grid is the ground around the node. All beyond it counts as open.
type grid struct {
	cells [side * side]cell
	// corner is its south-west one.
	corner motion.Vec
	// A cell is a wall if it is not open, and has the bits of needs: built, or none.
	needs cell
}

// locate returns a position in cells from the corner.
func (g *grid) locate(p motion.Vec) (x, y float64) {
	return (p.X - g.corner.X) / cellSize, (p.Y - g.corner.Y) / cellSize
}

// index returns that of a position's cell, if it is not at the grid's edge or beyond.
func (g *grid) index(p motion.Vec) (i int, inside bool) {
	x, y := g.locate(p)
	return int(y)*side + int(x), x >= 1 && y >= 1 && x < side-1 && y < side-1
}

func (g *grid) centre() motion.Vec { return g.corner.Add(motion.Vec{X: halfWidth, Y: halfWidth}) }

// move centres the grid near a position. It keeps what is known to be open, and forgets the map.
func (g *grid) move(to motion.Vec) {
	by := to.Sub(g.centre())
	dx, dy := math.Round(by.X/cellSize), math.Round(by.Y/cellSize)
	old := g.cells
	g.cells, g.corner = [side * side]cell{}, g.corner.Add(motion.Vec{X: dx, Y: dy}.Scale(cellSize))
	if math.Abs(dx) >= side || math.Abs(dy) >= side {
		return
	}
	for y := max(0, -int(dy)); y < min(side, side-int(dy)); y++ {
		for x := max(0, -int(dx)); x < min(side, side-int(dx)); x++ {
			g.cells[y*side+x] = old[(y+int(dy))*side+x+int(dx)] & open
		}
	}
}

// build marks the cells whose centres are within an outline.
func (g *grid) build(outline []motion.Vec) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range outline {
		_, y := g.locate(p)
		low, high = min(low, y), max(high, y)
	}
	cuts := make([]float64, 0, 8)
	for row := max(0, int(low)); row < min(side, int(high)+1); row++ {
		middle := float64(row) + 0.5
		cuts = cuts[:0]
		lastX, lastY := g.locate(outline[len(outline)-1])
		for _, p := range outline {
			x, y := g.locate(p)
			if (y > middle) != (lastY > middle) {
				cuts = append(cuts, x+(lastX-x)*(middle-y)/(lastY-y))
			}
			lastX, lastY = x, y
		}
		slices.Sort(cuts)
		for i := 0; i+1 < len(cuts); i += 2 {
			for column := max(0, int(cuts[i]+0.5)); column < min(side, int(cuts[i+1]+0.5)); column++ {
				g.cells[row*side+column] |= built
			}
		}
	}
}

// indoors says whether the map puts a position well within a building.
func (g *grid) indoors(p motion.Vec) bool {
	i, inside := g.index(p)
	return inside && g.cells[i]&g.cells[i-1]&g.cells[i+1]&g.cells[i-side]&g.cells[i+side]&built != 0
}

// clear notes that a strip three cells wide is open, for so many fadings.
func (g *grid) clear(from, to motion.Vec, life cell) {
	way := to.Sub(from)
	steps := min(int(way.Len()/cellSize)+1, 2*side)
	for step := range steps + 1 {
		if i, inside := g.index(from.Add(way.Scale(float64(step) / float64(steps)))); inside {
			for _, j := range [...]int{i, i - 1, i + 1, i - side, i + side} {
				if c := &g.cells[j]; *c&open < life {
					*c = *c&^open | life
				}
			}
		}
	}
}

// fade lets all knowledge of open ground grow older.
func (g *grid) fade() {
	for i, c := range &g.cells {
		if c&open != 0 {
			g.cells[i]--
		}
	}
}

// wall returns the metres of wall between two positions, so far apart. It stops
// counting once they are more than enough.
func (g *grid) wall(from, to motion.Vec, distance, enough float64) float64 {
	const one = 1 << 16 // positions are in fixed point, for speed
	steps := int(distance/cellSize) + 1
	fromX, fromY := g.locate(from)
	scale := one / (cellSize * float64(steps))
	x, y, dx, dy := int64(fromX*one), int64(fromY*one), int64((to.X-from.X)*scale), int64((to.Y-from.Y)*scale)
	walls, most, mask := 0, int(min(enough/cellSize, side)), open|g.needs
	for range steps - 1 {
		x, y = x+dx, y+dy
		if uint64(x|y) < side*one && g.cells[uint16(y>>16*side+x>>16)]&mask == g.needs {
			if walls++; walls > most {
				break
			}
		}
	}
	return float64(walls) * cellSize
}
