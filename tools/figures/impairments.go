package main

import (
	"cpsd/internal/sim"
	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/report"
	"cpsd/internal/sim/score"
)

// scheduledFigures are those of the CPS vehicles' frames alone, where the fleet is mixed.
func scheduledFigures(r *sim.Result) score.Figures {
	if figures, mixed := r.Groups[sim.Usual]; mixed {
		return figures
	}
	return r.Figures
}

// scheduled restricts a column to the CPS vehicles' frames.
func scheduled(c report.Column) report.Column {
	of := c.Of
	c.Of = func(r *sim.Result) float64 { return of(&sim.Result{Figures: scheduledFigures(r)}) }
	return c
}

// impairments makes a table for each kind of error, and for plain 802.11p vehicles.
func impairments(st *study) {
	silent := coreColumn("Silent, %", 0, func(c *probe.Core) float64 { return 100 * c.SilentShare })
	columns := []report.Column{scheduled(report.LinksOK), scheduled(report.WorstBin), scheduled(report.DeliveredHz), radius, silent}
	for _, e := range []struct {
		mark, title     string
		axes, otherMACs []string
	}{
		{"position-error", "Error, m", []string{"position-error=0,4,10,20"}, nil},
		{"lasting-error", "Lasting error, m", []string{"position-error=4,10,20", "position-memory=30s"}, nil},
		{"slow-fixes", "Fixes a second", []string{"fix-rate=10,5,1", "fix-delay=300ms"}, nil},
		{"clock-error", "Clock error", []string{"clock-error=0s,0.1ms,0.25ms,0.5ms,1ms"}, nil},
		{"shadowing", "Shadowing, dB", []string{"shadowing=0,2,4,8"}, []string{"iorder", "80211p"}},
		{"plain-share", "Plain share", []string{"plain-share=0,0.02,0.1,0.25,0.5"}, nil},
	} {
		t := header(columns, e.title)
		for _, p := range st.sweep(shortRun, 1, append(e.axes, "trace=stretch")...) {
			t = append(t, p.cells(columns, p.values[0]))
		}
		for _, mac := range e.otherMACs {
			t[0] = append(t[0], "`links_ok` of "+macName(mac))
			for i, p := range st.sweep(shortRun, 1, append(e.axes, "trace=stretch", "mac="+mac)...) {
				t[i+1] = p.cells([]report.Column{report.LinksOK}, t[i+1]...)
			}
		}
		st.table(e.mark, 1, t)
	}
}
