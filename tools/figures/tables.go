package main

import (
	"fmt"
	"math"
	"strings"

	"cpsd/internal/sim"
	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/report"
	"cpsd/internal/sim/sweep"
)

// cells returns the point's figures, after the labels of its row.
func (p point) cells(columns []report.Column, labels ...string) []string {
	for _, c := range columns {
		cell := report.Missing
		if e := sweep.Estimated(c, p.results); !math.IsNaN(e.Mean) {
			cell = e.Format(c)
		}
		labels = append(labels, cell)
	}
	return labels
}

// header returns a table's first row.
func header(columns []report.Column, labels ...string) report.Table {
	for _, c := range columns {
		if c.Key == "" {
			labels = append(labels, c.Title)
		} else {
			labels = append(labels, "`"+c.Key+"`")
		}
	}
	return report.Table{labels}
}

// table sets a mark's text to a table. Its first columns are labels, and the rest numbers.
func (st *study) table(mark string, labels int, t report.Table) {
	var text strings.Builder
	for i, row := range t {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&text, "%s%s|\n", strings.Repeat("|---", labels), strings.Repeat("|--:", len(row)-labels))
		}
	}
	st.texts[mark] = "\n\n" + text.String() + "\n"
}

// illustrate adds a picture of the same name below a mark's table.
func (st *study) illustrate(mark, description, svg string) {
	st.pictures[mark] = svg
	st.texts[mark] += fmt.Sprintf("![%s](figures/%s.svg)\n\n", description, mark)
}

// figure sets a mark's text to a single number, for use in a sentence.
func (st *study) figure(mark, format string, value float64) {
	st.texts[mark] = fmt.Sprintf(format, value)
}

// flags writes settings as on the command line.
func flags(settings ...string) string {
	return "`--" + strings.ReplaceAll(strings.Join(settings, " --"), "=", " ") + "`"
}

// groupLabel returns a row's value on an axis, or nothing if the row above has the same.
func groupLabel(g grid, row, axis int) string {
	if row > 0 && g[row-1].values[axis] == g[row].values[axis] {
		return ""
	}
	return g[row].values[axis]
}

// macName is the name of a MAC in prose.
func macName(mac string) string {
	return map[string]string{
		"claims": "CPS, claims", "onama": "CPS, ONAMA", "80211p": "802.11p", "dcc": "DCC",
		"amac": "AMAC", "vddcp": "VDDCP", "ocps": "OCPS", "iorder": "iOrder", slowedMAC: "802.11p slowed",
	}[mac]
}

// coreColumn makes a column from the figures sampled inside the nodes. Other MACs have NaN.
func coreColumn(title string, digits int, of func(*probe.Core) float64) report.Column {
	return report.Column{Title: title, Digits: digits, Of: func(r *sim.Result) float64 {
		if r.Core == nil {
			return math.NaN()
		}
		return of(r.Core)
	}}
}

var (
	radius    = coreColumn("Radius, m", 0, func(c *probe.Core) float64 { return c.RadiusM.Mean })
	reach     = coreColumn("Reach, m", 0, func(c *probe.Core) float64 { return c.ReachM.Mean })
	known     = coreColumn("Vehicles known", 0, func(c *probe.Core) float64 { return c.Known.Mean })
	conflicts = coreColumn("In conflict", 0, func(c *probe.Core) float64 { return c.Conflicts.Mean })
	nearError = coreColumn("Error in range, m", 2, func(c *probe.Core) float64 { return c.NearErrorM.Mean })
	// mainColumns give reliability and rate, which most tables show.
	mainColumns = []report.Column{report.LinksOK, report.WorstBin, report.DeliveredHz}
)
