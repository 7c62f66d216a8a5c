package top

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gdamore/tcell/v2"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
)

const (
	// In columns: the longest row of the links, and the narrowest map that is drawn.
	linksWidth  = 57
	minMapWidth = 21
	// minLinkRows holds the heading, the worst link, and the count of the rest. The slots give way to it.
	minLinkRows = 3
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
		rows := max(rest.height/4, 1)
		if drawSlots(rest.unseen(), rows, s)+1+minLinkRows <= rest.height {
			rest = rest.below(drawSlots(rest, rows, s) + 1)
		}
	}
	if rest.width >= linksWidth+minMapWidth {
		var mapPane pane
		rest, mapPane = rest.split(linksWidth)
		drawMap(mapPane, s)
	} else if rest.width >= minMapWidth {
		drawMap(rest.below(max(len(s.links.Links), 1)+2), s)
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
	y, notes := p.wrap(p.print(0, 0, heading, "cpsd "), 0, style, format.State(s)), s.Problems
	if len(notes) > 0 {
		y = p.paragraph(y, warning, notes[0].Detail)
		if notes[0].Cure != "" {
			y = p.paragraph(y, plain, "To do: "+notes[0].Cure)
		}
	}
	if len(notes) > 1 {
		y = p.paragraph(y, warning, format.Count(len(notes)-1, "more note")+` in "cpsctl status"`)
	}
	if access := format.Access(&s.Schedule); access != "" {
		y = p.paragraph(y, plain, "access: "+access)
	}
	var dropped uint64
	for _, n := range s.Frames.Dropped {
		dropped += n
	}
	y = p.paragraph(y, plain, fmt.Sprintf("%s; %s known", format.Channel(&s.Radio), format.Count(s.Schedule.Known, "vehicle")))
	y = p.paragraph(y, plain, fmt.Sprintf("frames: %d sent, %d queued, %d dropped, %d received", s.Frames.Sent, s.Frames.Queued, dropped, s.Frames.Received))
	return p.paragraph(y, plain, "queue delay: "+format.QueueDelay(s))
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

// drawSlots gives each slot a cell, for as much of the cycle as some rows hold,
// and returns the number of rows that it took in all.
func drawSlots(p pane, rows int, s *snapshot) int {
	perRow := max(p.width/20*20, 1) // control slots then stand in columns
	uses, schedule := s.slots.Uses, &s.status.Schedule
	shown := uses[:min(len(uses), perRow*rows)]
	y := p.wrap(p.print(0, 0, heading, "Slots  "), 0, plain,
		fmt.Sprintf("%s; %d of %d shown", format.Slots(schedule), len(shown), len(uses)))
	for i, use := range shown {
		p.put(i%perRow, y+i/perRow, slotStyle(use), format.Letter(use))
	}
	var entries []legendEntry
	for _, m := range format.Marks() {
		entries = append(entries, legendEntry{m.Letter, slotStyle(m.Use), m.Meaning})
	}
	return p.legend(y+(len(shown)+perRow-1)/perRow, entries)
}

// drawLinks lists the links, those below target first, since not all may fit.
func drawLinks(p pane, links []control.Link) {
	row := func(y int, style tcell.Style, from, distance, delivery, verdict string) {
		// Only a link that misses its target has a cause, so that may take the verdict's room.
		if _, cause, found := strings.Cut(verdict, ": "); found && (p.width < linksWidth || len(verdict) > len("too few frames to know")) {
			verdict = strings.ToUpper(cause)
		}
		if p.width < linksWidth {
			p.print(0, y, style, "%-17s %6s  %s", from, delivery, strings.Replace(verdict, "too few frames to know", "unknown", 1))
		} else {
			p.print(0, y, style, "%-17s %6s %6s  %s", from, distance, delivery, verdict)
		}
	}
	row(0, heading, "Links from", "Dist.", "Deliv.", "Verdict")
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
		row(i+1, verdictStyle(l.Verdict), l.From, format.Metres(l.Distance), ratio, format.Verdict(&l))
	}
}
