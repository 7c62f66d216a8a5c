package top

import (
	"cmp"
	"slices"

	"github.com/gdamore/tcell/v2"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
)

const (
	// In columns: the longest row of the links, and the narrowest map that is drawn.
	linksWidth  = 57
	minMapWidth = 21
)

func draw(screen tcell.Screen, s *snapshot) {
	screen.Clear()
	width, height := screen.Size()
	all := pane{screen, 0, 0, width, height}
	all.print(0, height-1, faint, "q quits")
	all.height--
	if s.err != nil {
		all.paragraph(0, bad, s.err.Error())
		return
	}
	rest := all.below(drawState(all, &s.status) + 1)
	if len(s.slots.Uses) > 0 {
		rest = rest.below(drawSlots(rest, &s.slots, &s.status.Schedule) + 1)
	}
	if rest.width >= linksWidth+minMapWidth {
		var mapPane pane
		rest, mapPane = rest.split(linksWidth)
		drawMap(mapPane, s)
	}
	drawLinks(rest, s.links.Links)
}

// drawState draws the state, its first problem and the counters. It returns the number of rows that it took.
func drawState(p pane, s *control.Status) int {
	style := good.Bold(true)
	if s.State != control.Sending || s.Links.Below+s.Links.Unattainable > 0 {
		style = bad
	} else if s.MAC == "csma" {
		style = warning.Bold(true)
	}
	p.print(p.print(0, 0, heading, "cpsd "), 0, style, "%s", format.State(s))
	y, notes := 1, s.Problems
	if len(notes) > 0 {
		y = p.paragraph(y, warning, notes[0].Detail)
		if notes[0].Cure != "" {
			y = p.paragraph(y, plain, "To do: "+notes[0].Cure)
		}
	}
	if len(notes) > 1 {
		y = p.paragraph(y, warning, format.Count(len(notes)-1, "more note")+` in "cpsctl status"`)
	}
	var dropped uint64
	for _, n := range s.Frames.Dropped {
		dropped += n
	}
	p.print(0, y, plain, "%s; %s known", format.Channel(&s.Radio), format.Count(s.Schedule.Known, "vehicle"))
	p.print(0, y+1, plain, "frames: %d sent, %d queued, %d dropped, %d received", s.Frames.Sent, s.Frames.Queued, dropped, s.Frames.Received)
	return y + 2
}

func slotStyle(use cps.SlotUse) tcell.Style {
	switch use {
	case cps.SlotOurs:
		return good.Bold(true)
	case cps.SlotAnnounced:
		return warning
	case cps.SlotOthers:
		return plain
	default:
		return faint
	}
}

// drawSlots gives each slot a cell, for as much of the cycle as a quarter of the
// pane holds, and returns the number of rows that it took.
func drawSlots(p pane, slots *control.Slots, schedule *control.Schedule) int {
	perRow := max(p.width/20*20, 1) // control slots then stand in columns
	shown := slots.Uses[:min(len(slots.Uses), perRow*max(p.height/4, 1))]
	x := p.print(0, 0, heading, "Slots")
	p.print(x, 0, plain, "  %.1f a second held, %.1f wanted; %d of the cycle's %d shown", schedule.SlotsHeld, schedule.SlotsWanted, len(shown), len(slots.Uses))
	for i, use := range shown {
		p.put(i%perRow, 1+i/perRow, slotStyle(use), format.Letter(use))
	}
	y := 1 + (len(shown)+perRow-1)/perRow
	x = 0
	for _, m := range format.Marks() {
		x = p.print(p.print(x, y, slotStyle(m.Use), "%c", m.Letter), y, faint, " %s  ", m.Meaning)
	}
	return y + 1
}

// drawLinks lists the links, those below target first, since not all may fit.
func drawLinks(p pane, links []control.Link) {
	const row = "%-17s %6s %6s  %s"
	p.print(0, 0, heading, row, "Links from", "Dist.", "Deliv.", "Verdict")
	if len(links) == 0 {
		p.print(0, 1, faint, "none")
	}
	rank := map[cps.Verdict]int{cps.Unattainable: -2, cps.Below: -1}
	links = slices.Clone(links)
	slices.SortStableFunc(links, func(a, b control.Link) int { return cmp.Compare(rank[a.Verdict], rank[b.Verdict]) })
	for i, l := range links {
		if left := len(links) - i; i+2 == p.height && left > 1 {
			p.print(0, i+1, faint, "and %d more", left)
			return
		}
		ratio, _ := format.Delivery(&l)
		p.print(0, i+1, verdictStyle(l.Verdict), row, l.From, format.Metres(l.Distance), ratio, format.Verdict(&l))
	}
}
