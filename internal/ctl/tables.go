package ctl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
	"cpsd/unit"
)

func neighborsPage(report *control.Neighbors) *page {
	p := &page{}
	if len(report.Neighbors) == 0 {
		p.line(`No vehicle is known. If one should be, "cpsctl doctor" on both may say why.`)
		return p
	}
	rows := [][]string{{"ADDRESS", "DISTANCE", "", "SPEED", "HEARD", "AGE", "CONFLICT", "SLOTS/S", "ELECTION"}}
	for _, n := range report.Neighbors {
		heard, conflict := "relayed", "no"
		if n.Direct && n.Signal != 0 {
			heard = fmt.Sprintf("%.0f dBm", n.Signal)
		} else if n.Direct {
			heard = "direct"
		}
		if n.Conflict {
			conflict = "yes"
		}
		rows = append(rows, []string{
			n.Address, format.Metres(n.Distance), compass(n.East, n.North), fmt.Sprintf("%.0f m/s", n.Speed), heard,
			fmt.Sprintf("%.1f s", n.Age), conflict, fmt.Sprintf("%.1f", n.SlotsHeld), string(n.Election),
		})
	}
	p.table("lrlrrrlrl", rows)
	return p
}

func compass(east, north unit.Metres) string {
	points := []string{"N", "NE", "E", "SE", "S", "SW", "W", "NW"}
	eighths := math.Round(math.Atan2(float64(east), float64(north)) / (math.Pi / 4))
	return points[(int(eighths)+len(points))%len(points)]
}

func linksPage(report *control.Links) *page {
	p := &page{}
	if len(report.Links) == 0 {
		p.line(`No link is known: no vehicle that is heard has this node within its range. See "cpsctl neighbors".`)
		return p
	}
	rows := [][]string{{"FROM", "DISTANCE", "FRAMES", "DELIVERY", "95% CI", "TARGET", "RADIUS", "VERDICT"}}
	for _, l := range report.Links {
		ratio, interval := format.Delivery(&l)
		rows = append(rows, []string{
			l.From, format.Metres(l.Distance), fmt.Sprintf("%d/%d", l.Received, l.Sent), ratio, interval,
			format.Percent(l.Target), format.Metres(l.Radius), format.Verdict(&l),
		})
	}
	p.table("lrrrrrrl", rows)
	note := func(v cps.Verdict, obstructed bool, words string) {
		if slices.ContainsFunc(report.Links, func(l control.Link) bool { return l.Verdict == v && (l.Cause == cps.Obstruction) == obstructed }) {
			p.line("")
			p.line("%s", words)
		}
	}
	note(cps.Below, true, "Obstruction: the signal is too weak even on a quiet channel, so no region grows for it. Look for a wall, a lorry or a loose antenna.")
	note(cps.Below, false, "BELOW: the link misses its target now. Its radius grows to mend that, and nodes move to slots if the load is to blame.")
	note(cps.Unattainable, false, "UNATTAINABLE: no larger radius would help. Look for an obstacle, a loose antenna, noise or plain 802.11p stations, or lower the sender's range.")
	return p
}

func slotsPage(report *control.Slots) *page {
	const perRow = 50
	p := &page{}
	if len(report.Uses) == 0 {
		p.line(`The node has no schedule. "cpsctl status" says why.`)
		return p
	}
	p.line("%s of %s, from number %d", format.Count(len(report.Uses), "slot"), format.Duration(report.Length), report.First)
	p.line("")
	counts := map[cps.SlotUse]int{}
	var row strings.Builder
	for i, use := range report.Uses {
		counts[use]++
		if i%10 == 0 {
			row.WriteByte(' ')
		}
		row.WriteRune(format.Letter(use))
		if (i+1)%perRow == 0 || i+1 == len(report.Uses) {
			p.line("%5d %s", i/perRow*perRow, row.String())
			row.Reset()
		}
	}
	var legend []string
	for _, m := range format.Marks() {
		legend = append(legend, fmt.Sprintf("%c %s (%d)", m.Letter, m.Meaning, counts[m.Use]))
	}
	p.line("")
	p.line("%s", strings.Join(legend, "   "))
	return p
}
