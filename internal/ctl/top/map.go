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
	var entries []legendEntry
	for _, m := range []mapMark{mapMarks[1], mapMarks[3], mapMarks[2], mapMarks[0], ownMark} {
		entries = append(entries, legendEntry{m.letter, m.style, m.meaning})
	}
	// The border takes a cell on each side, and the node the one in the middle.
	halfWidth, halfHeight := (p.width-3)/2, (p.height-3-p.unseen().legend(0, entries))/2
	if halfHeight < 1 {
		return
	}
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
				x, y := cellOf(&n, scale)
				p.put(1+halfWidth+x, 1+halfHeight-y, m.style, m.letter)
			}
		}
	}
	p.put(1+halfWidth, 1+halfHeight, ownMark.style, ownMark.letter)
	p.legend(bottom+1, entries)
}

// cellOf returns a neighbour's columns east and rows north of the node. One that
// would lie under the node's own mark takes the next cell on its side.
func cellOf(n *control.Neighbor, scale unit.Metres) (east, north int) {
	x, y := float64(n.East/scale), float64(n.North/scale/cellAspect)
	switch east, north = int(math.Round(x)), int(math.Round(y)); {
	case east != 0 || north != 0:
		return east, north
	case math.Abs(float64(n.North)) > math.Abs(float64(n.East)):
		return 0, int(math.Copysign(1, y))
	}
	return int(math.Copysign(1, x)), 0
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
