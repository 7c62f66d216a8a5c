package top

import (
	"math"

	"github.com/gdamore/tcell/v2"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/unit"
)

// drawMap shows the neighbours around the node, north up, at a scale that holds them all.
func drawMap(p pane, s *snapshot) {
	if p.height < 6 {
		return
	}
	// The border takes a cell on each side, and the legend a row.
	halfWidth, halfHeight := (p.width-3)/2, (p.height-4)/2
	right, bottom := 2*halfWidth+2, 2*halfHeight+2
	scale := mapScale(s, halfWidth, halfHeight)
	drawBorder(p, right, bottom)
	p.print(2, 0, heading, " N up, ±%.0f m E-W ", scale*unit.Metres(halfWidth))

	verdicts := map[string]cps.Verdict{}
	for _, l := range s.links.Links {
		verdicts[l.From] = l.Verdict
	}
	// Where vehicles share a cell, the later mark shows.
	for _, m := range mapMarks {
		for _, n := range s.neighbors.Neighbors {
			if verdicts[n.Address] == m.verdict {
				x, y := math.Round(float64(n.East/scale)), math.Round(float64(n.North/scale/cellAspect))
				p.put(1+halfWidth+int(x), 1+halfHeight-int(y), m.style, m.letter)
			}
		}
	}
	p.put(1+halfWidth, 1+halfHeight, ownMark.style, ownMark.letter)

	x := 0
	for _, m := range []mapMark{mapMarks[1], mapMarks[3], mapMarks[2], mapMarks[0], ownMark} {
		if x+2+len(m.meaning) > p.width {
			break
		}
		x = p.print(p.print(x, bottom+1, m.style, "%c", m.letter), bottom+1, faint, " %s ", m.meaning)
	}
}

// cellAspect is a character's height over its width.
const cellAspect = 2

type mapMark struct {
	verdict cps.Verdict
	letter  rune
	style   tcell.Style
	meaning string
}

var ownMark = mapMark{"", '@', heading, "us"}

var mapMarks = []mapMark{
	{"", '.', plain, "no link"},
	{cps.Met, '*', good, "met"},
	{cps.Unknown, '?', warning, "unknown"},
	{cps.Below, '!', bad, "below"},
	{cps.Unattainable, '!', bad, "unattainable"},
}

// mapScale returns the metres of a column. It moves in steps, so that the map
// does not zoom in and out as vehicles move.
func mapScale(s *snapshot, halfWidth, halfHeight int) unit.Metres {
	need := float64(s.status.Schedule.Range) / float64(halfWidth)
	for _, n := range s.neighbors.Neighbors {
		need = max(need, extent(n, halfWidth, halfHeight))
	}
	return unit.Metres(math.Exp2(math.Ceil(2*math.Log2(max(need, 1))) / 2))
}

func extent(n control.Neighbor, halfWidth, halfHeight int) float64 {
	return max(math.Abs(float64(n.East))/float64(halfWidth), math.Abs(float64(n.North))/float64(cellAspect*halfHeight))
}

func drawBorder(p pane, right, bottom int) {
	for x := range right {
		p.put(x, 0, faint, tcell.RuneHLine)
		p.put(x, bottom, faint, tcell.RuneHLine)
	}
	for y := range bottom {
		p.put(0, y, faint, tcell.RuneVLine)
		p.put(right, y, faint, tcell.RuneVLine)
	}
	p.put(0, 0, faint, tcell.RuneULCorner)
	p.put(right, 0, faint, tcell.RuneURCorner)
	p.put(0, bottom, faint, tcell.RuneLLCorner)
	p.put(right, bottom, faint, tcell.RuneLRCorner)
}
