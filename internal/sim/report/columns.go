// Package report owns the presentation of simulated runs side by side: a table,
// CSV, plots, and a page that holds them all with a map that plays back.
package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"cpsd/internal/cli/textfile"
	"cpsd/internal/sim"
	"cpsd/internal/sim/score"
)

// A Column is one figure of a result.
type Column struct {
	// Key is its name in cpssim run --json. Where that is a distribution, the column has its mean.
	Key    string
	Title  string
	Digits int
	Of     func(*sim.Result) float64
}

// Format writes a value with the column's decimals.
func (c Column) Format(v float64) string { return strconv.FormatFloat(v, 'f', c.Digits, 64) }

// The columns.
var (
	PDR          = Column{"pdr", "Delivery ratio", 3, func(r *sim.Result) float64 { return r.PDR }}
	LinksOK      = Column{"links_ok", "Links at target", 3, func(r *sim.Result) float64 { return r.LinksOK }}
	WorstBin     = Column{"worst_bin", "Worst distance", 3, func(r *sim.Result) float64 { return r.WorstBin }}
	Last10M      = Column{"last_10m", "Last 10 m", 3, func(r *sim.Result) float64 { return r.Last10M }}
	DeliveredHz  = Column{"delivered_hz", "Delivered a second", 2, func(r *sim.Result) float64 { return r.DeliveredHz }}
	SentHz       = Column{"sent_hz", "Sent a second", 2, func(r *sim.Result) float64 { return r.SentHz }}
	SentHzP5     = Column{"sent_hz_p5", "Sent, 5th percentile", 2, func(r *sim.Result) float64 { return r.SentHzP5 }}
	GapP99       = Column{"gap_p99_ms", "Gap, 99th percentile", 0, func(r *sim.Result) float64 { return r.GapP99MS }}
	Concurrency  = Column{"concurrency", "On the air at once", 1, func(r *sim.Result) float64 { return r.Concurrency.Mean }}
	Throughput   = Column{"throughput", "Received in a slot", 1, func(r *sim.Result) float64 { return r.Throughput.Mean }}
	Delay        = Column{"delay_ms", "Mean delay", 1, func(r *sim.Result) float64 { return r.DelayMS.Mean }}
	RepeatDelay  = Column{"delay_with_repeats_ms", "Delay with repeats", 0, func(r *sim.Result) float64 { return r.DelayWithRepeatsMS.Mean }}
	FreshShare   = Column{"fresh_share", "Fresh frames", 3, func(r *sim.Result) float64 { return r.FreshShare }}
	ControlShare = Column{"control_share", "Airtime for control", 3, func(r *sim.Result) float64 { return r.ControlShare }}
)

// The columns of the runs that score the news.
var (
	Timely    = newsColumn("timely", "News in time", 3, func(n *score.News) float64 { return n.Timely })
	TimelyFar = newsColumn("timely_far", "In time, last 25 m", 3, func(n *score.News) float64 { return n.TimelyFar })
	NewsP50   = newsColumn("news_p50_ms", "Median wait for news", 0, func(n *score.News) float64 { return n.NewsP50MS })
	Urgent    = newsColumn("urgent_20ms", "Urgent in 20 ms", 3, func(n *score.News) float64 { return n.Urgent20MS })
)

func newsColumn(key, title string, digits int, of func(*score.News) float64) Column {
	return Column{key, title, digits, func(r *sim.Result) float64 { return of(cmp.Or(r.News, new(score.News))) }}
}

// MainColumns returns those that judge a MAC, and fit a terminal. Those of
// the news take the place of the rates, which count repeats too.
func MainColumns(news bool) []Column {
	if news {
		return []Column{PDR, LinksOK, WorstBin, Last10M, Timely, TimelyFar, NewsP50, Urgent}
	}
	return []Column{PDR, LinksOK, WorstBin, Last10M, DeliveredHz, SentHzP5, GapP99}
}

// AllColumns returns those of a CSV file. Add to its end, since scripts count columns.
func AllColumns(news bool) []Column {
	all := []Column{
		PDR, LinksOK, WorstBin, DeliveredHz, SentHzP5, GapP99,
		SentHz, Concurrency, Throughput, Delay, RepeatDelay, FreshShare, ControlShare, Last10M,
	}
	if news {
		all = append(all, Timely, TimelyFar, NewsP50, Urgent)
	}
	return all
}

// Missing stands for an unmeasured figure in a table for people. In CSV the cell is empty.
const Missing = "-"

// A Table is rows of cells, the first of which is the header.
type Table [][]string

// WriteText writes it aligned, for a terminal.
func (t Table) WriteText(w io.Writer) error {
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range t {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = textfile.Printable(cell)
		}
		if _, err := io.WriteString(aligned, strings.Join(cells, "\t")+"\n"); err != nil {
			return err
		}
	}
	return aligned.Flush()
}

// WriteCSV writes it as CSV, with an apostrophe before text that a spreadsheet would run as a formula.
func (t Table) WriteCSV(w io.Writer) error {
	rows := make([][]string, len(t))
	for i, row := range t {
		for _, cell := range row {
			rows[i] = append(rows[i], sim.CSVText(cell))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
