package main

import (
	"fmt"

	"cpsd/internal/sim/chart"
	"cpsd/internal/sim/report"
)

// crowding sweeps the density from an empty road to a jam. Its picture is the README's.
func crowding(st *study) {
	var news, links []chart.Plot
	for _, load := range []string{"bsm", "mixed"} {
		var all grid
		t := report.Table{{"Vehicles a km", "CPS", "802.11p", "802.11p slowed", inSlots.Title, switches.Title}}
		for _, density := range []string{"10", "40", "80", "120", "170", "240", "340"} {
			settings := []string{"density=" + density, "load=" + load, "road-length=1500"}
			g := append(st.sweep(longRun, 1, append([]string{"mac=claims,80211p"}, settings...)...), st.slowed(settings...))
			row := []string{density}
			for _, p := range g {
				row = append(row, fmt.Sprintf("%.3f · %.3f · %.3f", p.mean(report.Timely), p.mean(report.LinksOK), p.mean(report.WorstBin)))
			}
			t, all = append(t, g[0].cells([]report.Column{inSlots, switches}, row...)), append(all, g...)
		}
		st.table("crowding-"+load, 1, t)
		news = append(news, byDensity(all, load+": news that comes within 100 ms", report.Timely))
		links = append(links, byDensity(all, load+": links that meet the 90% target", report.LinksOK))
	}
	st.pictures["headline"] = chart.SVG(2, append(links, news...)...)
}

func byDensity(g grid, title string, c report.Column) chart.Plot {
	plot := chart.Lines{
		Title: title,
		X:     chart.Axis{Label: "vehicles a kilometre", Include: []float64{0}},
		Y:     chart.Axis{Label: c.Key, Include: []float64{0, 1}},
	}
	for _, mac := range []string{"claims", "80211p", slowedMAC} {
		s := chart.Series{Key: g.key(mac)}
		for _, p := range g.where(mac) {
			s.Points = append(s.Points, chart.Point{X: p.results[0].Settings.Density, Y: p.mean(c)})
		}
		plot.Series = append(plot.Series, s)
	}
	return plot
}
