package report

import (
	"strconv"
	"strings"

	"cpsd/internal/sim"
)

// A Run is one MAC's result, and what its Recorder saw.
type Run struct {
	sim.Result
	Clips []Clip
}

// A Comparison is one or more runs that differ only in their MAC.
type Comparison []Run

// Warnings returns those of the runs, each once, after the names of the MACs that have it.
func (c Comparison) Warnings() []string {
	var warnings []string
	macs := map[string][]string{}
	for i := range c {
		for _, w := range c[i].Warnings() {
			if macs[w] = append(macs[w], c[i].Settings.Name()); len(macs[w]) == 1 {
				warnings = append(warnings, w)
			}
		}
	}
	for i, w := range warnings {
		if len(macs[w]) < len(c) {
			warnings[i] = strings.Join(macs[w], ", ") + ": " + w
		}
	}
	return warnings
}

func (c Comparison) scoresNews() bool { return c[0].Settings.ScoresNews() }

// columns are those of the table for people.
func (c Comparison) columns() []Column {
	return append(MainColumns(c.scoresNews()), Concurrency, Throughput, Delay)
}

// Summary returns the table for people.
func (c Comparison) Summary() Table {
	return c.table(c.columns(), Missing, Column.Format)
}

// Figures returns every column in full.
func (c Comparison) Figures() Table {
	return c.table(AllColumns(c.scoresNews()), "", func(_ Column, v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) })
}

func (c Comparison) table(columns []Column, missing string, format func(Column, float64) string) Table {
	t := Table{{"mac"}}
	for _, column := range columns {
		t[0] = append(t[0], column.Key)
	}
	for i := range c {
		row := []string{c[i].Settings.Name()}
		for _, column := range columns {
			cell := missing
			if c[i].Measured(column.Key) {
				cell = format(column, column.Of(&c[i].Result))
			}
			row = append(row, cell)
		}
		t = append(t, row)
	}
	return t
}
