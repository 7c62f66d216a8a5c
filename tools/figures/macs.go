package main

import (
	"slices"

	"cpsd/internal/sim/report"
)

// macs runs the MACs under the paper's load. The paper's figures come from the same runs.
func macs(st *study) {
	const every = "mac=claims,onama,80211p,dcc,amac,vddcp,ocps,iorder"
	g := slices.Concat(
		st.sweep(longRun, 1, "trace=highway", every),
		st.sweep(longRun, 1, "trace=jam", "mac=claims,onama,80211p,dcc,iorder"),
		st.sweep(shortRun, 1, "trace=city", every, "correlation=true"))
	columns := append(report.MainColumns(false), report.ControlShare)
	all := header(columns, "Traffic", "MAC")
	for i, p := range g {
		all = append(all, p.cells(columns, groupLabel(g, i, 0), macName(p.values[1])))
	}
	st.table("all-macs", 2, all)
	regions(st, g)
	paperFigures(st, g)
	correlation(st, g)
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

// realMaps runs CPS and plain 802.11p on real road maps.
func realMaps(st *study) {
	columns := append(slices.Clip(mainColumns), report.GapP99)
	t := header(columns, "Traffic", "MAC")
	for _, s := range []string{"interchange", "bologna", "berlin"} {
		run := func(setting string) point { return st.sweep(shortRun, 1, "trace="+s, setting)[0] }
		t = append(t,
			run("mac=claims").cells(columns, s, macName("claims")),
			run("without=edge-links").cells(columns, "", "without `edge-links`"),
			run("mac=80211p").cells(columns, "", macName("80211p")))
	}
	st.table("real-maps", 2, t)
}
