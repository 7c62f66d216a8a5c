package main

import (
	"math"
	"slices"
	"strconv"

	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/report"
)

// slowedMAC stands in a point's values for plain 802.11p at the highest rate that keeps the target.
const slowedMAC = "slowed"

var (
	newsColumns = []report.Column{report.LinksOK, report.WorstBin, report.Last10M, report.Timely, report.TimelyFar, report.NewsP50, report.Urgent}
	inSlots     = coreColumn("In slots, %", 0, func(c *probe.Core) float64 { return 100 * c.SlotsShare })
	switches    = coreColumn("Switches a minute", 1, func(c *probe.Core) float64 { return c.SwitchesPerMinute })
)

// loads runs real loads on three roads. One table has the cases in which plain
// 802.11p keeps the target, and another the rest.
func loads(st *study) {
	columns := append(slices.Clip(newsColumns), inSlots)
	quiet, crowded := header(columns, "Traffic", "Load", "MAC"), header(columns, "Traffic", "Load", "MAC")
	for _, road := range []struct {
		name  string
		loads []string
	}{
		{"rural", []string{"cam", "bsm", "mixed"}},
		{"highway", []string{"cam", "bsm", "mixed", "paper"}},
		{"jam", []string{"cam", "bsm", "mixed"}},
	} {
		for _, load := range road.loads {
			settings := []string{"trace=" + road.name, "load=" + load}
			g, t := st.sweep(longRun, 1, append([]string{"mac=claims,80211p"}, settings...)...), &quiet
			if !g[1].keepsTarget() {
				g, t = append(g, st.sweep(longRun, 1, append([]string{"mac=dcc"}, settings...)...)[0], st.slowed(settings...)), &crowded
			}
			*t = append(*t, macRows(g, columns, road.name, "`"+load+"`")...)
		}
	}
	st.table("quiet-loads", 3, quiet)
	st.table("crowded-loads", 3, crowded)
}

// macRows returns a row for each point, whose first value is its MAC. Only the first row has the labels.
func macRows(g grid, columns []report.Column, labels ...string) (rows report.Table) {
	for _, p := range g {
		name := macName(p.values[0])
		if share := p.results[0].Settings.SendShare; share < 1 {
			name += " to " + strconv.FormatFloat(100*share, 'f', 0, 64) + "%"
		}
		rows = append(rows, p.cells(columns, append(slices.Clip(labels), name)...))
		labels = make([]string, len(labels))
	}
	return rows
}

func (p point) keepsTarget() bool { return p.mean(report.WorstBin) >= p.results[0].Settings.Target }

// slowed finds, by bisection, the greatest share of its frames that plain 802.11p can send
// and keep the target. If there is none, it returns the least that it tried.
func (st *study) slowed(settings ...string) point {
	const leastShare, steps = 0.02, 6 // which finds it to 6%
	run := func(share float64) point {
		p := st.sweep(longRun, 1, append([]string{"mac=80211p", "send-share=" + strconv.FormatFloat(share, 'g', 3, 64)}, settings...)...)[0]
		p.values[0] = slowedMAC
		return p
	}
	if full := run(1); full.keepsTarget() {
		return full
	}
	low, high := leastShare, 1.0
	for range steps {
		if share := math.Sqrt(low * high); run(share).keepsTarget() {
			low = share
		} else {
			high = share
		}
	}
	return run(low)
}
