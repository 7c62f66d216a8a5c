package main

import (
	"fmt"

	"cpsd/internal/sim"
	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/report"
)

// paperFigures makes our values for what the paper plots or states. The city is the scenario most like its own.
func paperFigures(st *study, g grid) {
	percentile := func(title string, p int) report.Column {
		return report.Column{Title: title, Digits: 3, Of: func(r *sim.Result) float64 { return r.Reliability.Percentile(p) }}
	}
	columns := []report.Column{
		percentile("Worst link", 0), percentile("1st percentile", 1), percentile("Median link", 50),
		report.Concurrency, report.Throughput, report.Delay, report.RepeatDelay,
	}
	t := header(columns, "MAC")
	for _, p := range g.where("city") {
		t = append(t, p.cells(columns, macName(p.values[1])))
	}
	st.table("papers-four", 1, t)

	columns = []report.Column{
		coreColumn("Median saving, %", 0, func(c *probe.Core) float64 { return 100 * c.SetCoverSaving.Percentile(50) }),
		coreColumn("Greatest, %", 0, func(c *probe.Core) float64 { return 100 * c.SetCoverSaving.Percentile(100) }),
	}
	t = header(columns, "Traffic")
	for _, p := range g.where("onama") {
		t = append(t, p.cells(columns, p.values[0]))
	}
	st.table("set-cover", 1, t)

	city := func(mac string) *sim.Result { return g.one("city", mac) }
	for _, mac := range []string{"claims", "onama", "ocps", "amac", "vddcp"} {
		st.figure(mac+"-links", "%.1f%%", 100*city(mac).LinksOK)
	}
	for _, mac := range []string{"claims", "onama"} {
		st.figure(mac+"-concurrency", "%.0f%%", 100*city(mac).Concurrency.Mean/city("iorder").Concurrency.Mean)
		st.figure(mac+"-throughput", "%.0f%%", 100*city(mac).Throughput.Mean/city("80211p").Throughput.Mean)
	}
	for _, mac := range []string{"80211p", "dcc"} {
		st.figure(mac+"-city", "%.0f%%", 100*city(mac).PDR)
		st.figure(mac+"-jam", "%.0f%%", 100*g.one("jam", mac).PDR)
	}
	st.figure("control-share", "%.0f%%", 100*city("onama").ControlShare)
	st.figure("cover-median", "%.0f%%", 100*city("onama").Core.SetCoverSaving.Percentile(50))
}

// correlation tabulates how interference is correlated by distance and by time.
func correlation(st *study, g grid) {
	t := report.Table{nil}
	for _, mac := range []string{"onama", "claims", "80211p"} {
		t[0] = []string{"MAC"}
		row, c := []string{macName(mac)}, g.one("city", mac).Correlation
		for _, s := range c.Spatial {
			if d := s.DistanceM; d == 10 || d == 30 || d == 100 || d == 400 {
				t[0], row = append(t[0], fmt.Sprintf("%g m", d)), append(row, fmt.Sprintf("%.2f", s.Coefficient))
			}
		}
		for _, s := range c.Temporal {
			if s.LagS != 3 && s.LagS < 10 {
				t[0], row = append(t[0], fmt.Sprintf("%d s", s.LagS)), append(row, fmt.Sprintf("%.2f", s.Coefficient))
			}
		}
		t = append(t, row)
	}
	st.table("correlation", 1, t)
}
