package main

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/internal/sim"
	"cpsd/internal/sim/report"
	"cpsd/internal/sim/score"
	"cpsd/internal/sim/sweep"
)

// tinyRuns checks a plan's settings, and runs each on a few vehicles for a moment.
func tinyRuns(t *testing.T) func(sweep.Plan) (grid, error) {
	t.Helper()
	return func(plan sweep.Plan) (grid, error) {
		plan.Inputs = map[string]string{}
		for name := range strings.FieldsSeq("rural highway jam city stretch town interchange bologna berlin blocks shifted thinned padded foreign") {
			plan.Inputs[name] = "-"
		}
		cells, err := plan.Cells()
		var g grid
		for _, cell := range cells {
			p := point{values: cell.Values}
			for _, job := range cell.Jobs {
				s := job.Settings
				s.Trace, s.Road, s.RoadLength, s.Density, s.Warmup, s.Duration = "", "", 100, 60, 0, 500*time.Millisecond
				s.Buildings, s.Map, s.Reflections = "", "", false
				r, err := s.Run(t.Context(), sim.Options{})
				if err != nil {
					return nil, err
				}
				p.results = append(p.results, &r)
			}
			g = append(g, p)
		}
		return g, err
	}
}

func TestEveryFigureInTheDocsIsMadeAndEveryOneMadeIsShown(t *testing.T) {
	st := newStudy(tinyRuns(t))
	for _, s := range sections {
		if err := st.do(s); err != nil {
			t.Fatal(err)
		}
	}
	var docs []byte
	for _, path := range pages("../..") {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, st.fill(page)...)
	}
	shown := map[string]bool{}
	for _, m := range mark.FindAllSubmatch(docs, -1) {
		shown[string(m[1])] = true
	}
	if diff := cmp.Diff(slices.Sorted(maps.Keys(st.texts)), slices.Sorted(maps.Keys(shown))); diff != "" {
		t.Errorf("made (-) and shown (+):\n%s", diff)
	}
	for name := range st.pictures {
		if !strings.Contains(string(docs), "figures/"+name+".svg") {
			t.Errorf("no page shows the picture %s", name)
		}
	}
}

func TestFillingChangesOnlyItsOwnMarks(t *testing.T) {
	st := newStudy(nil)
	st.table("a", 1, report.Table{{"x", "y"}, {"$1", "2"}})
	const rest = " prose <!--figure b-->kept<!--end-->"
	want := "<!--figure a-->\n\n| x | y |\n|---|--:|\n| $1 | 2 |\n\n<!--end-->" + rest
	if got := string(st.fill([]byte("<!--figure a-->\nold\n<!--end-->" + rest))); got != want {
		t.Errorf("got %q", got)
	}
}

func TestOnlyChangesBeyondChanceAreBold(t *testing.T) {
	with := func(rates ...float64) (p point) {
		for _, hz := range rates {
			r := new(sim.Result)
			r.DeliveredHz = hz
			p.results = append(p.results, r)
		}
		return p
	}
	// One more run falls within 2.776 × 0.1 × √1.2 = 0.304 of the mean.
	base, columns := with(7.9, 7.9, 8, 8.1, 8.1), []report.Column{report.DeliveredHz}
	if near, far := rowAgainst(base, with(8.3), columns, "")[1], rowAgainst(base, with(7.69), columns, "")[1]; near != "8.30" || far != "**7.69**" {
		t.Errorf("got %s and %s", near, far)
	}
}

func TestSlowedFindsTheGreatestShareThatKeepsTheTarget(t *testing.T) {
	for _, limit := range []float64{0.07, 0.4, 1} {
		st := newStudy(func(plan sweep.Plan) (grid, error) {
			cells, err := plan.Cells()
			r := &sim.Result{Settings: cells[0].Jobs[0].Settings}
			if r.WorstBin = 0.89; r.Settings.SendShare <= limit {
				r.WorstBin = 0.9
			}
			return grid{{cells[0].Values, []*sim.Result{r}}}, err
		})
		if got := st.slowed().results[0].Settings.SendShare; got > limit || got < 0.93*limit {
			t.Errorf("got %g, want up to %g", got, limit)
		}
	}
}

func TestARelapseCountsAsTimeThatTheTargetWasMissed(t *testing.T) {
	r := &sim.Result{Settings: sim.Defaults()} // intervals of 2 s
	for _, ratio := range []float64{0.5, 0.5, 0.9, 0.8, 0.9, 0.5} {
		r.Series = append(r.Series, score.Interval{WorstBin: ratio})
	}
	if got := missedFor(r, 2*time.Second, 10*time.Second); got != 6*time.Second {
		t.Errorf("got %v", got)
	}
}
