package main

import (
	"slices"
	"time"

	"cpsd/internal/sim/chart"
)

// adaptation shows that the regions are learnt: they follow the target and the channel.
func adaptation(st *study) {
	columns := append(slices.Clip(mainColumns), radius)
	t := header(columns, "Election", "Setting")
	for _, mac := range []string{"claims", "onama"} {
		for i, setting := range []string{"target=0.8", "target=0.9", "target=0.95", "far-exponent=3.0"} {
			label := ""
			if i == 0 {
				label = "`" + mac + "`"
			}
			t = append(t, st.sweep(shortRun, 1, "trace=stretch", "mac="+mac, setting)[0].cells(columns, label, flags(setting)))
		}
	}
	fixed := []string{"far-exponent=3.0", "without=controller"}
	t = append(t, st.sweep(shortRun, 1, append(fixed, "trace=stretch")...)[0].cells(columns, "`claims`", flags(fixed...)))
	st.table("targets", 2, t)

	seconds := chart.Axis{Label: "seconds", Include: []float64{0}}
	radii := chart.Lines{Title: "Learnt radius", X: seconds, Y: chart.Axis{Label: "metres", Include: []float64{0}}}
	ratios := chart.Lines{Title: "Reliability", X: seconds, Y: chart.Axis{Label: "delivery ratio at the worst distance", Include: []float64{1}, Target: 0.9}}
	for _, run := range []struct {
		chart.Key
		setting string
	}{
		{chart.Key{Name: "reference channel", Colour: chart.Blue}, "far-exponent=3.8"},
		{chart.Key{Name: "exponent 3.0 from 15 s to 35 s", Colour: chart.Green}, "far-exponent-at=15s=3.0+35s=3.8"},
		{chart.Key{Name: "half plain 802.11p", Colour: chart.Vermilion}, "plain-share=0.5"},
	} {
		r := st.sweep(50*time.Second, 1, "trace=stretch", run.setting)[0].results[0]
		radius, ratio := chart.Series{Key: run.Key}, chart.Series{Key: run.Key}
		for _, part := range r.Core.Series {
			radius.Points = append(radius.Points, chart.Point{X: part.AtS, Y: part.RadiusM})
		}
		for _, part := range scheduledFigures(r).Series {
			ratio.Points = append(ratio.Points, chart.Point{X: part.FromS + r.Settings.Interval.Seconds(), Y: part.WorstBin})
		}
		radii.Series, ratios.Series = append(radii.Series, radius), append(ratios.Series, ratio)
	}
	st.pictures["adaptation"] = chart.SVG(2, radii, ratios)
}
