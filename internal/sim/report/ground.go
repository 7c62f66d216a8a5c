package report

import (
	"math"
	"slices"

	"cpsd/internal/phy/world"
)

const (
	// drawnMargin is how many metres beyond the traffic buildings are drawn.
	drawnMargin = 400
	// maxDrawn is the most buildings that are. Tuned: it keeps the page to a few megabytes.
	maxDrawn = 30_000
)

func (r *Run) missed() [][4]float64 {
	lines := [][4]float64{}
	for _, l := range r.Missed {
		lines = append(lines, [4]float64{decimetre(l.From.X), decimetre(l.From.Y), decimetre(l.To.X), decimetre(l.To.Y)})
	}
	return lines
}

func (r *Run) buildings() [][][2]int {
	west, south, east, north := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, clip := range r.Clips {
		for _, p := range clip.Positions {
			west, south, east, north = min(west, p[0]), min(south, p[1]), max(east, p[0]), max(north, p[1])
		}
	}
	near := func(p world.Point) bool {
		x, y := float64(p.X), float64(p.Y)
		return x > west-drawnMargin && x < east+drawnMargin && y > south-drawnMargin && y < north+drawnMargin
	}
	drawn := [][][2]int{}
	for _, outline := range r.Outlines {
		if len(drawn) < maxDrawn && slices.ContainsFunc(outline, near) {
			corners := make([][2]int, len(outline))
			for i, p := range outline {
				corners[i] = [2]int{int(math.Round(float64(p.X))), int(math.Round(float64(p.Y)))}
			}
			drawn = append(drawn, corners)
		}
	}
	return drawn
}
