package main

import (
	"slices"

	"cpsd/internal/sim/chart"
)

// leastFarFrames is how many frames the ratio of a place must rest on, as that of a bin does.
const leastFarFrames = 200

// border shows a free road that runs into a queue, place by place.
func border(st *study) {
	columns := append(slices.Clip(newsColumns), inSlots, switches)
	t := header(columns, "Load", "MAC")
	var plots []chart.Plot
	for _, load := range []string{"bsm", "mixed"} {
		g := st.sweep(longRun, 1, "mac=claims,80211p", "road=border", "load="+load, "places=true")
		t = append(t, macRows(g, columns, "`"+load+"`")...)

		x := chart.Axis{Label: "metres along the road; the queue starts at 2000", Include: []float64{0}}
		ratios := chart.Lines{Title: load + ": reliability", X: x, Y: chart.Axis{Label: "delivery ratio from 125 to 150 m", Include: []float64{1}, Target: 0.9}}
		delays := chart.Lines{Title: load + ": delay of the frames sent", X: x, Y: chart.Axis{Label: "milliseconds", Log: true}}
		for _, p := range g {
			ratio, delay := chart.Series{Key: g.key(p.values[0])}, chart.Series{Key: g.key(p.values[0])}
			for _, place := range p.results[0].Places {
				if place.FarFrames >= leastFarFrames {
					ratio.Points = append(ratio.Points, chart.Point{X: float64(place.XM), Y: place.FarPDR})
				}
				delay.Points = append(delay.Points, chart.Point{X: float64(place.XM), Y: place.DelayMS})
			}
			ratios.Series, delays.Series = append(ratios.Series, ratio), append(delays.Series, delay)
		}
		plots = append(plots, ratios, delays)
	}
	st.table("border", 2, t)
	st.illustrate("border", "Reliability and delay along the road", chart.SVG(2, plots...))
}
