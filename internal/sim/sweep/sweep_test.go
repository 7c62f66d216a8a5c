package sweep

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/cps"
	"cpsd/internal/sim"
	"cpsd/internal/sim/report"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func smallPlan(axes ...string) Plan {
	p := Plan{Base: sim.Defaults(), Seeds: 3}
	p.Base.MAC, p.Base.RoadLength, p.Base.Warmup, p.Base.Duration = sim.Plain, 200, 0, time.Second
	for _, a := range axes {
		p.Axes = append(p.Axes, must(ParseAxis(a)))
	}
	return p
}

func TestGridSetsFlagsAsTheCommandLineWould(t *testing.T) {
	p := smallPlan("--mac=onama,dcc", "without=none,bc1+bc2", "clock-error=1ms", "noise=-99", "control-radio=true")
	p.Base.Without, p.Base.Target = []cps.Mechanism{cps.Packing}, 0.8
	cells := must(p.Cells())
	want := p.Base
	want.MAC, want.Election, want.Without = sim.CPS, cps.ONAMA, []cps.Mechanism{cps.BC1, cps.BC2}
	want.ClockError, want.Noise, want.ControlRadio, want.Seed = time.Millisecond, -99, true, 3
	if diff := cmp.Diff(want, cells[1].Jobs[2].Settings); diff != "" || len(cells) != 4 || cells[2].Jobs[0].Settings.Without != nil {
		t.Errorf("%d cells\n%s", len(cells), diff)
	}
}

func TestBadGridsAreRefusedBeforeAnyRun(t *testing.T) {
	many := strings.Repeat("1,", 99) + "1"
	for axes, want := range map[string]string{
		"colour=red":                      `no setting "colour"`,
		"target=0.9,high":                 "target=high: --target",
		"target=0.9,2":                    "target=2: the target is 2",
		"target=NaN":                      "the target is NaN",
		"mac=dcc,":                        "empty value",
		"seed=1,2":                        "--seeds",
		"rate=1 rate=2":                   "twice",
		"rate=" + many + " power=" + many: "past the limit",
		"road-length=0 trace=lost.xml":    "lost.xml",
	} {
		p := smallPlan(strings.Fields(axes)...)
		if _, err := p.Cells(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", axes, err, want)
		}
	}
}

func TestIntervalIsStudents(t *testing.T) {
	results := make([]*sim.Result, 5)
	for i := range results {
		results[i] = new(sim.Result)
		results[i].PDR = float64(i + 1)
	}
	// t is 2.776 for four degrees of freedom, and the deviation is √2.5.
	if got := Estimated(report.PDR, results).Format(report.PDR); got != "3.000 ±1.963" {
		t.Errorf("five seeds: %s", got)
	}
	if got := Estimated(report.PDR, results[:1]).Format(report.PDR); got != "1.000" {
		t.Errorf("one seed: %s", got)
	}
}

func TestInterruptedSweepResumesToTheSameFigures(t *testing.T) {
	p := smallPlan("payload=300,1500")
	cells := must(p.Cells())
	whole := must(Open(t.TempDir()))
	must(0, whole.Run(t.Context(), whole.Pending(cells), 4, func(int) {}))

	dir := t.TempDir()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	first := must(Open(dir))
	if err := first.Run(ctx, first.Pending(cells), 1, func(done int) {
		if done == 3 {
			interrupt()
		}
	}); !errors.Is(err, context.Canceled) {
		t.Fatalf("the interruption gave %v", err)
	}
	// The power fails in the middle of the third line.
	must(0, os.Truncate(first.file, must(os.Stat(first.file)).Size()-100))

	second := must(Open(dir))
	jobs := second.Pending(cells)
	if w := second.Warnings(cells); len(jobs) != 4 || len(w) != 1 || !strings.HasSuffix(w[0], ".jsonl:3") {
		t.Fatalf("%d jobs are left, with warnings %q", len(jobs), w)
	}
	must(0, second.Run(t.Context(), jobs, 1, func(int) {}))
	if diff := cmp.Diff(whole.Summarise(p, cells), must(Open(dir)).Summarise(p, cells)); diff != "" {
		t.Error(diff)
	}
}

const twoCars = `<fcd-export>
<timestep time="0"><vehicle id="a" x="0" y="0"/><vehicle id="b" x="140" y="0"/></timestep>
<timestep time="9"><vehicle id="a" x="90" y="0"/><vehicle id="b" x="200" y="0"/></timestep>
</fcd-export>`

func TestTrafficCountsByItsContent(t *testing.T) {
	dir := t.TempDir()
	cellsOn := func(name, content string) []Cell {
		p := smallPlan()
		p.Base.RoadLength, p.Base.Trace = 0, filepath.Join(dir, name)
		must(0, os.WriteFile(p.Base.Trace, []byte(content), 0o600))
		return must(p.Cells())
	}
	s, planned := must(Open(dir)), cellsOn("a.xml", twoCars)
	must(0, s.Run(t.Context(), s.Pending(planned), 0, func(int) {}))
	if moved, changed := s.Pending(cellsOn("b.xml", twoCars)), s.Pending(cellsOn("a.xml", twoCars+"\n")); len(moved) != 0 || len(changed) != 3 {
		t.Errorf("%d jobs after a move, and %d after a change", len(moved), len(changed))
	}
	if _, err := planned[0].Jobs[0].run(t.Context()); err == nil || !strings.Contains(err.Error(), "not the file") {
		t.Errorf("a job on a changed trace: %v", err)
	}
}

// testdata/v1 was written by the first release. It must stay readable.
func TestFrozenSweepOpens(t *testing.T) {
	s := must(Open("testdata/v1"))
	p := must(s.Plan())
	got := s.Summarise(p, must(p.Cells()))
	if pdr := got.Rows[0].Figures["pdr"].Format(report.PDR); got.Missing != 0 || got.Rows[0].Seeds != 2 || pdr != "0.989 ±0.123" {
		t.Errorf("pdr is %s in %+v", pdr, got)
	}
}

func TestLaterVersionsAreRefusedAndLeftAlone(t *testing.T) {
	for _, name := range []string{planFile, "later.jsonl"} {
		path := filepath.Join(t.TempDir(), name)
		const later = `{"version":2,"seeds":"all"}`
		must(0, os.WriteFile(path, []byte(later), 0o600))
		s, err := Open(filepath.Dir(path))
		if err == nil {
			err = s.SavePlan(smallPlan())
		}
		if err == nil || !strings.Contains(err.Error(), "version 2") || string(must(os.ReadFile(path))) != later {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAnUnmeasuredRunStaysOutOfTheMean(t *testing.T) {
	results := []*sim.Result{{}, {}, {}}
	results[0].WorstBin, results[1].WorstBin = 0.7, 0.9
	results[2].WorstBin, results[2].Unmeasured = 1, []string{"worst_bin"}
	if e := Estimated(report.WorstBin, results); e.Mean != 0.8 || e.Seeds != 2 {
		t.Errorf("got %+v", e)
	}
	if got := Estimated(report.WorstBin, results[2:]).Format(report.WorstBin); got != "-" {
		t.Errorf("with no data: %s", got)
	}
}
