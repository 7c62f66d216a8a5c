package main

import (
	"slices"

	"cpsd/internal/sim/chart"
	"cpsd/internal/sim/report"
)

// density finds where CPS starts to pay, for large frames and small.
func density(st *study) {
	const densities, macs, road = "density=20,40,80,160,320", "mac=claims,80211p,dcc", "road-length=1500"
	large := st.sweep(shortRun, 1, densities, macs, road)
	small := st.sweep(shortRun, 1, densities, macs, road, "payload=300", "slot=1ms")

	columns := append(slices.Clip(mainColumns), report.GapP99, report.Delay)
	for mark, g := range map[string]grid{"large-frames": large, "small-frames": small} {
		t := header(columns, "Vehicles a km", "MAC")
		for i, p := range g {
			t = append(t, p.cells(columns, groupLabel(g, i, 0), macName(p.values[1])))
		}
		st.table(mark, 2, t)
	}
	t := header(columns, "`--slot`")
	for _, p := range st.sweep(shortRun, 1, "slot=0.9ms,1ms,1.25ms,2.5ms", "density=160", road, "payload=300") {
		t = append(t, p.cells(columns, p.values[0]))
	}
	st.table("slots", 1, t)

	links := chart.Axis{Label: "share of links", Include: []float64{0, 1}}
	rate := chart.Axis{Label: "on the mean link", Include: []float64{0, 10}}
	st.pictures["density"] = chart.SVG(2,
		byDensity(large, "1500 bytes: links that meet the target", links, report.LinksOK),
		byDensity(large, "1500 bytes: frames delivered a second", rate, report.DeliveredHz),
		byDensity(small, "300 bytes: links that meet the target", links, report.LinksOK),
		byDensity(small, "300 bytes: frames delivered a second", rate, report.DeliveredHz))
}

func byDensity(g grid, title string, y chart.Axis, c report.Column) chart.Plot {
	plot := chart.Lines{Title: title, X: chart.Axis{Label: "vehicles a kilometre", Include: []float64{0}}, Y: y}
	for _, mac := range []string{"claims", "80211p", "dcc"} {
		s := chart.Series{Key: g.key(mac)}
		for _, p := range g.where(mac) {
			s.Points = append(s.Points, chart.Point{X: p.results[0].Settings.Density, Y: p.mean(c)})
		}
		plot.Series = append(plot.Series, s)
	}
	return plot
}
