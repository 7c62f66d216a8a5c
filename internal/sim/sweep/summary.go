package sweep

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"cpsd/internal/sim"
	"cpsd/internal/sim/report"
)

// An Estimate is a figure's mean over seeds.
type Estimate struct {
	Mean float64 `json:"mean"`
	// CI95 is half the width of its 95% confidence interval, by Student's t. One seed gives none.
	CI95 *float64 `json:"ci95,omitempty"`
	// Seeds counts the runs that measured the figure. With none, the rest means nothing.
	Seeds int `json:"seeds"`
}

// Estimated returns a figure's estimate from one result or more, leaving out those that did not measure it.
func Estimated(c report.Column, results []*sim.Result) Estimate {
	var values, placeholders []float64
	for _, r := range results {
		if r.Measured(c.Key) {
			values = append(values, c.Of(r))
		} else {
			placeholders = append(placeholders, c.Of(r))
		}
	}
	seeds := len(values)
	if seeds == 0 {
		values = placeholders // as in a run's JSON, the fields stay for the programs that read them
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	e := Estimate{Mean: sixDecimals(mean), Seeds: seeds}
	if n := float64(len(values)); n > 1 {
		e.CI95 = new(sixDecimals(distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)))
	}
	return e
}

func sixDecimals(v float64) float64 { return math.Round(v*1e6) / 1e6 }

// Format writes the estimate with a column's decimals.
func (e Estimate) Format(c report.Column) string {
	if e.Seeds == 0 {
		return report.Missing
	}
	if e.CI95 == nil {
		return c.Format(e.Mean)
	}
	return c.Format(e.Mean) + " ±" + c.Format(*e.CI95)
}

// A Summary is a sweep's figures so far.
type Summary struct {
	Version int `json:"version"`
	// Varied names the axes.
	Varied []string `json:"varied"`
	// Missing counts the runs that are yet to be done.
	Missing int   `json:"missing"`
	Rows    []Row `json:"rows"`

	// News says that some row scores the news.
	News bool `json:"-"`
}

// A Row is a cell's figures, by the names of report.AllColumns. It has none without a seed.
type Row struct {
	Values  []string            `json:"values"`
	Seeds   int                 `json:"seeds"`
	Figures map[string]Estimate `json:"figures"`
	// Unmeasured names the Figures that no seed measured.
	Unmeasured []string `json:"unmeasured"`
}

// Summarise estimates every figure of every cell of a plan.
func (s *Store) Summarise(p Plan, cells []Cell) Summary {
	sum := Summary{Version: formatVersion, Varied: []string{}, Missing: len(s.Pending(cells))}
	for _, a := range p.Axes {
		sum.Varied = append(sum.Varied, a.Flag)
	}
	for _, c := range cells {
		results := s.Results(c)
		sum.News = sum.News || c.Jobs[0].Settings.ScoresNews()
		row := Row{c.Values, len(results), map[string]Estimate{}, []string{}}
		for _, column := range report.AllColumns(c.Jobs[0].Settings.ScoresNews()) {
			if len(results) > 0 {
				e := Estimated(column, results)
				if row.Figures[column.Key] = e; e.Seeds == 0 {
					row.Unmeasured = append(row.Unmeasured, column.Key)
				}
			}
		}
		sum.Rows = append(sum.Rows, row)
	}
	return sum
}

// labelColumns returns the columns that say what each row is.
func (s Summary) labelColumns() report.Table {
	t := report.Table{append(append([]string{}, s.Varied...), "seeds")}
	for _, r := range s.Rows {
		t = append(t, append(append([]string{}, r.Values...), strconv.Itoa(r.Seeds)))
	}
	return t
}

// Brief returns the table for people.
func (s Summary) Brief() report.Table {
	t := s.labelColumns()
	for _, c := range report.MainColumns(s.News) {
		t[0] = append(t[0], c.Key)
		for i, r := range s.Rows {
			cell := report.Missing
			if e, ok := r.Figures[c.Key]; ok {
				if cell = e.Format(c); e.Seeds > 0 && e.Seeds < r.Seeds {
					cell += fmt.Sprintf(" (%d of %d)", e.Seeds, r.Seeds)
				}
			}
			t[i+1] = append(t[i+1], cell)
		}
	}
	return t
}

// Figures returns every mean and interval in a column of its own.
func (s Summary) Figures() report.Table {
	t := s.labelColumns()
	for _, c := range report.AllColumns(s.News) {
		t[0] = append(t[0], c.Key, c.Key+"_ci95")
		for i, r := range s.Rows {
			var mean, interval string
			if e, ok := r.Figures[c.Key]; ok && e.Seeds > 0 {
				if mean = strconv.FormatFloat(e.Mean, 'f', -1, 64); e.CI95 != nil {
					interval = strconv.FormatFloat(*e.CI95, 'f', -1, 64)
				}
			}
			t[i+1] = append(t[i+1], mean, interval)
		}
	}
	return t
}
