package main

import (
	"math"
	"slices"
	"strings"

	"cpsd/cps"
	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/report"
	"cpsd/internal/sim/sweep"
)

// noiseSeeds is how many runs with everything on show what chance alone does.
const noiseSeeds = 5

// mechanisms switches each off in turn. One run for each is set against the
// spread of several with everything on, which costs far less than seeds for all.
func mechanisms(l *lab) {
	var names []string
	for _, m := range cps.Mechanisms() {
		names = append(names, string(m))
	}
	// The three rules for a first radius stand in for one another.
	names = append(names, string(cps.SelfReference+"+"+cps.NeighborReference+"+"+cps.Pairwise))
	columns := append(slices.Clip(verdict), report.SentHzP5, report.GapP99, nearError)

	for _, scenario := range []string{"stretch", "town"} {
		on := l.sweep(shortSpan, noiseSeeds, "trace="+scenario)[0]
		t := append(header(columns, "Change"), append([]string{"none"}, spreads(on, columns)...))
		for _, p := range l.sweep(shortSpan, 1, "without="+strings.Join(names, ","), "trace="+scenario) {
			t = append(t, against(on, p, columns, "without `"+strings.ReplaceAll(p.values[0], "+", "`, `")+"`"))
		}
		radio := l.sweep(shortSpan, 1, "control-radio=true", "trace="+scenario)[0]
		l.table("mechanisms-"+scenario, 1, append(t, against(on, radio, columns, "with `--control-radio`")))
	}
}

func tracking(l *lab) {
	columns := append([]report.Column{
		ofCore("Own error, m", 2, func(c *probe.Core) float64 { return c.OwnErrorM.Mean }),
		nearError,
		ofCore("Of all known, m", 2, func(c *probe.Core) float64 { return c.NeighborErrorM.Mean }),
		ofCore("Its 99th percentile", 1, func(c *probe.Core) float64 { return c.NeighborErrorM.Percentile(99) }),
	}, report.LinksOK, report.DeliveredHz)
	t := header(columns, "Traffic", "`--tracking`")
	g := l.sweep(shortSpan, 1, "trace=stretch,town", "tracking=ukf,velocity,hold")
	for i, p := range g {
		t = append(t, p.cells(columns, once(g, i, 0), "`"+p.values[1]+"`"))
	}
	l.table("tracking", 2, t)
}

// prediction returns the interval in which one more run falls, 19 times in 20.
func prediction(p point, c report.Column) sweep.Estimate {
	e := sweep.Estimated(c, p.results)
	e.CI95 = new(*e.CI95 * math.Sqrt(float64(len(p.results)+1)))
	return e
}

func spreads(p point, columns []report.Column) []string {
	var cells []string
	for _, c := range columns {
		cells = append(cells, prediction(p, c).Format(c))
	}
	return cells
}

// against returns a row whose figures are bold where chance does not explain them.
func against(base, p point, columns []report.Column, label string) []string {
	row := p.cells(columns, label)
	for i, c := range columns {
		if e := prediction(base, c); math.Abs(p.mean(c)-e.Mean) > *e.CI95 && row[i+1] != c.Format(e.Mean) {
			row[i+1] = "**" + row[i+1] + "**"
		}
	}
	return row
}
