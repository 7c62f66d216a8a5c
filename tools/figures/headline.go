package main

import (
	"fmt"
	"slices"
	"time"

	"cpsd/internal/sim/chart"
	"cpsd/internal/sim/report"
)

const allMACs = "mac=claims,onama,80211p,dcc,amac,vddcp,ocps,iorder"

var (
	scenarios    = []string{"rural", "highway", "jam", "city"}
	headlineMACs = []string{"claims", "onama", "80211p", "dcc"}
)

// headline runs every MAC on the four scenarios. The paper's figures come from the same runs.
func headline(st *study) {
	var g grid
	for _, s := range scenarios {
		g = append(g, st.sweep(time.Minute, 1, "trace="+s, allMACs, fmt.Sprint("correlation=", s == "highway" || s == "city"))...)
	}
	columns := append(report.MainColumns(false), report.FreshShare, report.ControlShare)
	all := header(columns, "Traffic", "MAC")
	for i, p := range g {
		all = append(all, p.cells(columns, groupLabel(g, i, 0), macName(p.values[1])))
	}
	st.table("all-macs", 2, all)
	st.table("headline", 1, headlineTable(g))
	st.pictures["headline"] = chart.SVG(2,
		bars(g, "Links that meet the 90% target", chart.Axis{Label: "% of links", Include: []float64{100}}, "%.0f", 100, report.LinksOK),
		bars(g, "Frames delivered a second, of 10 offered", chart.Axis{Label: "on the mean link", Include: []float64{10}}, "%.1f", 1, report.DeliveredHz))
	regions(st, g)
	paperFigures(st, g)
	correlation(st, g)
}

func headlineTable(g grid) report.Table {
	t := report.Table{{"Links at target · frames delivered a second"}}
	for _, scenario := range scenarios {
		t[0] = append(t[0], fmt.Sprintf("%s, %d vehicles", scenario, g.one(scenario, "claims").Vehicles))
	}
	for _, mac := range headlineMACs {
		row := []string{macName(mac)}
		for _, p := range g.where(mac) {
			row = append(row, fmt.Sprintf("%.1f%% · %.1f", 100*p.mean(report.LinksOK), p.mean(report.DeliveredHz)))
		}
		t = append(t, row)
	}
	return t
}

func bars(g grid, title string, y chart.Axis, format string, scale float64, c report.Column) chart.Plot {
	plot := chart.Bars{Title: title, Y: y, Format: format}
	for _, mac := range headlineMACs {
		plot.Series = append(plot.Series, g.key(mac))
	}
	for _, scenario := range scenarios {
		group := chart.Group{Name: scenario}
		for _, mac := range headlineMACs {
			group.Values = append(group.Values, scale*c.Of(g.one(scenario, mac)))
		}
		plot.Groups = append(plot.Groups, group)
	}
	return plot
}

func regions(st *study, g grid) {
	columns := []report.Column{radius, reach, known, conflicts}
	t := header(columns, "Traffic")
	for _, p := range g.where("claims") {
		t = append(t, p.cells(columns, p.values[0]))
	}
	st.table("regions", 1, t)
}

// terms shows what the offers' timing and the kind of card do to each MAC.
func terms(st *study) {
	t := header(mainColumns, "`--timing`", "`--keen-sense`", "MAC")
	for _, p := range st.sweep(shortRun, 1, "timing=periodic,random", "keen-sense=all,none", "mac=claims,80211p", "trace=stretch") {
		t = append(t, p.cells(mainColumns, p.values[0], p.values[1], macName(p.values[2])))
	}
	st.table("terms", 3, t)
}

// slowed finds the highest rate at which plain 802.11p meets the target at its
// worst distance. It starts with the low rates, which are cheap to run.
func slowed(st *study) {
	t := header(mainColumns, "Traffic", "Frames offered a second")
	for _, s := range scenarios[1:] {
		best := []string{s, "none", "", "", ""}
		for _, rate := range []string{"0.6", "0.8", "1", "1.5", "2", "2.5", "3", "3.5", "4", "5"} {
			p := st.sweep(time.Minute, 1, "trace="+s, "mac=80211p", "rate="+rate)[0]
			if r := p.results[0]; r.WorstBin < r.Settings.Target {
				break
			}
			best = p.cells(mainColumns, s, rate)
		}
		t = append(t, best)
	}
	st.table("slowed", 1, t)
}

// realMaps runs CPS and plain 802.11p on real road maps.
func realMaps(st *study) {
	columns := append(slices.Clip(mainColumns), report.GapP99)
	t := header(columns, "Traffic", "MAC")
	for _, s := range []string{"interchange", "bologna", "berlin"} {
		run := func(setting string) point { return st.sweep(time.Minute, 1, "trace="+s, setting)[0] }
		t = append(t,
			run("mac=claims").cells(columns, s, macName("claims")),
			run("without=edge-links").cells(columns, "", "without `edge-links`"),
			run("mac=80211p").cells(columns, "", macName("80211p")))
	}
	st.table("real-maps", 2, t)
}
