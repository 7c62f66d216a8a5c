package main

import (
	"fmt"
	"slices"
	"time"

	"cpsd/internal/sim"
	"cpsd/internal/sim/chart"
	"cpsd/internal/sim/report"
)

// The load is a tenth, but whole from stepUp to stepDown.
const stepUp, stepDown, stepEnd = 15 * time.Second, 27 * time.Second, 45 * time.Second

// step shows a load that steps up tenfold and back, second by second.
func step(st *study) {
	t := report.Table{{"Traffic", "Load", "Target missed after the step up, s", "After the step down, s", "Switches of a vehicle"}}
	var plots []chart.Plot
	for _, c := range []struct{ road, length, load string }{{"highway", "2000", "mixed"}, {"jam", "1200", "bsm"}} {
		g := st.sweep(stepEnd, 1, "mac=claims,80211p", "road="+c.road, "road-length="+c.length, "load="+c.load,
			"interval=1s", fmt.Sprintf("load-at=0s=0.1+%v=1+%v=0.1", stepUp, stepDown))
		r := g.one("claims")
		t = append(t, []string{
			c.road, "`" + c.load + "`", fmt.Sprint(missedFor(r, stepUp, stepDown).Seconds()), fmt.Sprint(missedFor(r, stepDown, stepEnd).Seconds()),
			fmt.Sprintf("%.1f", r.Core.SwitchesPerMinute*r.Seconds/60),
		})
		plots = append(plots, stepPlots(g, c.road+", "+c.load)...)
	}
	st.table("step", 2, t)
	st.illustrate("step", "Reliability and the share of vehicles in slots, in time", chart.SVG(2, plots...))
}

// missedFor returns the time from a step to the end of the last interval before the next that missed the target.
func missedFor(r *sim.Result, step, next time.Duration) (missed time.Duration) {
	for i, part := range r.Series {
		from := time.Duration(i) * r.Settings.Interval
		if from >= step && from < next && part.WorstBin < r.Settings.Target {
			missed = from + r.Settings.Interval - step
		}
	}
	return missed
}

func stepPlots(g grid, name string) []chart.Plot {
	seconds := chart.Axis{Label: "seconds", Include: []float64{0}}
	ratios := chart.Lines{Title: name + ": reliability", X: seconds, Y: chart.Axis{Label: "delivery ratio at the worst distance", Include: []float64{1}, Target: 0.9}}
	for _, p := range g {
		r, s := p.results[0], chart.Series{Key: g.key(p.values[0])}
		for _, part := range r.Series {
			if !slices.Contains(part.Unmeasured, report.WorstBin.Key) {
				s.Points = append(s.Points, chart.Point{X: part.FromS + r.Settings.Interval.Seconds(), Y: part.WorstBin})
			}
		}
		ratios.Series = append(ratios.Series, s)
	}
	slots := chart.Series{Key: g.key("claims")}
	for _, part := range g.one("claims").Core.Series {
		slots.Points = append(slots.Points, chart.Point{X: part.AtS, Y: part.SlotsShare})
	}
	return []chart.Plot{ratios, chart.Lines{
		Title: name + ": vehicles in slots", X: seconds, Y: chart.Axis{Label: "share", Include: []float64{0, 1}}, Series: []chart.Series{slots},
	}}
}
