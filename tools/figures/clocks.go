package main

import (
	"math"
	"slices"

	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/report"
)

func clockColumn(title string, digits int, of func(*probe.Clocks) float64) report.Column {
	return coreColumn(title, digits, func(c *probe.Core) float64 {
		if c.Clocks == nil {
			return math.NaN()
		}
		return of(c.Clocks)
	})
}

// clocks sets slot time that is agreed over the air beside true clocks.
func clocks(st *study) {
	columns := []report.Column{
		report.LinksOK, report.WorstBin, report.Timely,
		clockColumn("Apart, 99th percentile, µs", 0, func(c *probe.Clocks) float64 { return c.OffsetUS.Percentile(99) }),
		clockColumn("Agreed after, s", 1, func(c *probe.Clocks) float64 {
			if c.AgreedS == nil {
				return math.NaN()
			}
			return *c.AgreedS
		}),
		clockColumn("Bound held", 3, func(c *probe.Clocks) float64 { return c.BoundHeld }),
	}
	t := header(columns, "Traffic", "Clocks")
	add := func(traffic, title string, settings ...string) {
		t = append(t, st.sweep(longRun, 1, settings...)[0].cells(columns, traffic, title))
	}
	poor := []string{"clock-error=20ms", "clock-drift=30", "clock-source=auto"}
	highway, jam := []string{"trace=highway", "load=paper"}, []string{"trace=jam", "load=bsm"}
	add("highway, `paper`", "True", highway...)
	add("", "Agreed", slices.Concat(highway, poor)...)
	add("", "Agreed, 2% anchors", slices.Concat(highway, poor, []string{"anchor-share=0.02"})...)
	add("", "Agreed, no stamps", slices.Concat(highway, poor, []string{"no-stamps=true"})...)
	add("jam, `bsm`", "True", jam...)
	add("", "Agreed", slices.Concat(jam, poor)...)
	st.table("clocks", 2, t)
}
