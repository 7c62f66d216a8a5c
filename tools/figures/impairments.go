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

func scheduled(c report.Column) report.Column {
	of := c.Of
	c.Of = func(r *sim.Result) float64 { return of(&sim.Result{Figures: scheduledFigures(r)}) }
	return c
}

func impairments(l *lab) {
	silent := ofCore("Silent, %", 0, func(c *probe.Core) float64 { return 100 * c.SilentShare })
	columns := []report.Column{scheduled(report.LinksOK), scheduled(report.WorstBin), scheduled(report.DeliveredHz), radius, silent}
	for _, study := range []struct {
		mark, title  string
		axes, beside []string
	}{
		{"position-error", "Error, m", []string{"position-error=0,4,10,20"}, nil},
		{"lasting-error", "Lasting error, m", []string{"position-error=4,10,20", "position-memory=30s"}, nil},
		{"clock-error", "Clock error", []string{"clock-error=0s,0.1ms,0.25ms,0.5ms,1ms"}, nil},
		{"shadowing", "Shadowing, dB", []string{"shadowing=0,2,4,8"}, []string{"iorder", "80211p"}},
		{"plain-share", "Plain share", []string{"plain-share=0,0.02,0.1,0.25,0.5"}, nil},
	} {
		t := header(columns, study.title)
		for _, p := range l.sweep(shortSpan, 1, append(study.axes, "trace=stretch")...) {
			t = append(t, p.cells(columns, p.values[0]))
		}
		for _, mac := range study.beside {
			t[0] = append(t[0], "`links_ok` of "+macName(mac))
			for i, p := range l.sweep(shortSpan, 1, append(study.axes, "trace=stretch", "mac="+mac)...) {
				t[i+1] = p.cells([]report.Column{report.LinksOK}, t[i+1]...)
			}
		}
		l.table(study.mark, 1, t)
	}
}
