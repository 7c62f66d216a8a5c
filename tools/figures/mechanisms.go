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

// baselineSeeds is the number of runs with all mechanisms on. They show how much runs vary by chance.
const baselineSeeds = 5

// mechanisms switches off each mechanism for one run, and compares that with
// several runs with all on. This costs far less than several seeds for each.
func mechanisms(st *study) {
	var names []string
	for _, m := range cps.Mechanisms() {
		names = append(names, string(m))
	}
	// The three rules for a first radius can replace one another, so switch off all three too.
	names = append(names, string(cps.SelfReference+"+"+cps.NeighborReference+"+"+cps.Pairwise))
	columns := append(slices.Clip(mainColumns), report.SentHzP5, report.GapP99, nearError)

	for _, scenario := range []string{"stretch", "town"} {
		on := st.sweep(shortRun, baselineSeeds, "trace="+scenario)[0]
		t := append(header(columns, "Change"), append([]string{"none"}, predictions(on, columns)...))
		for _, p := range st.sweep(shortRun, 1, "without="+strings.Join(names, ","), "trace="+scenario) {
			t = append(t, rowAgainst(on, p, columns, "without `"+strings.ReplaceAll(p.values[0], "+", "`, `")+"`"))
		}
		radio := st.sweep(shortRun, 1, "control-radio=true", "trace="+scenario)[0]
		st.table("mechanisms-"+scenario, 1, append(t, rowAgainst(on, radio, columns, "with `--control-radio`")))
	}
}

// tracking compares the position errors of the three ways of tracking.
func tracking(st *study) {
	columns := append([]report.Column{
		coreColumn("Own error, m", 2, func(c *probe.Core) float64 { return c.OwnErrorM.Mean }),
		nearError,
		coreColumn("Of all known, m", 2, func(c *probe.Core) float64 { return c.NeighborErrorM.Mean }),
		coreColumn("Its 99th percentile", 1, func(c *probe.Core) float64 { return c.NeighborErrorM.Percentile(99) }),
	}, report.LinksOK, report.DeliveredHz)
	t := header(columns, "Traffic", "`--tracking`")
	g := st.sweep(shortRun, 1, "trace=stretch,town", "tracking=ukf,velocity,hold")
	for i, p := range g {
		t = append(t, p.cells(columns, groupLabel(g, i, 0), "`"+p.values[1]+"`"))
	}
	st.table("tracking", 2, t)
}

// prediction returns the interval in which one more run falls, 19 times in 20.
func prediction(p point, c report.Column) sweep.Estimate {
	e := sweep.Estimated(c, p.results)
	e.CI95 = new(*e.CI95 * math.Sqrt(float64(len(p.results)+1)))
	return e
}

func predictions(p point, columns []report.Column) []string {
	var cells []string
	for _, c := range columns {
		cells = append(cells, prediction(p, c).Format(c))
	}
	return cells
}

// rowAgainst returns a row whose figures are bold where they lie outside base's prediction.
func rowAgainst(base, p point, columns []report.Column, label string) []string {
	row := p.cells(columns, label)
	for i, c := range columns {
		if e := prediction(base, c); math.Abs(p.mean(c)-e.Mean) > *e.CI95 && row[i+1] != c.Format(e.Mean) {
			row[i+1] = "**" + row[i+1] + "**"
		}
	}
	return row
}
