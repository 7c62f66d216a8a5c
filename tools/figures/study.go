package main

import (
	"fmt"
	"slices"
	"time"

	"cpsd/internal/sim"
	"cpsd/internal/sim/chart"
	"cpsd/internal/sim/report"
	"cpsd/internal/sim/sweep"
)

// The lengths of runs, with the warm-up of 10 s. They keep the whole regeneration
// to under an hour of one core. docs/results.md states them.
const longRun, shortRun = 30 * time.Second, 20 * time.Second

// A study runs one section's sweeps, and collects the figures made from them.
type study struct {
	run func(sweep.Plan) (grid, error)
	// texts holds the Markdown for each mark in the docs, and pictures each SVG, by name.
	texts, pictures map[string]string
}

func newStudy(run func(sweep.Plan) (grid, error)) *study {
	return &study{run, map[string]string{}, map[string]string{}}
}

// A sweepError is the panic with which sweep ends a section. do recovers it, so
// that sections need not check each sweep.
type sweepError struct{ err error }

// do makes a section's figures, and returns the error of any sweep.
func (st *study) do(s section) (err error) {
	defer func() {
		if r := recover(); r != nil {
			f, ours := r.(sweepError)
			if !ours {
				panic(r)
			}
			err = fmt.Errorf("%s: %w", s.name, f.err)
		}
	}()
	s.make(st)
	return nil
}

// sweep runs a grid of axes written as for cpssim sweep --vary. An axis with
// one value is just a setting.
func (st *study) sweep(duration time.Duration, seeds int, axes ...string) grid {
	plan := sweep.Plan{Base: sim.Defaults(), Seeds: seeds}
	plan.Base.Duration = duration
	for _, text := range axes {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			panic(sweepError{err})
		}
		plan.Axes = append(plan.Axes, axis)
	}
	g, err := st.run(plan)
	if err != nil {
		panic(sweepError{err})
	}
	return g
}

// A point is a cell of a grid: its value on each axis, and a result for each seed.
type point struct {
	values  []string
	results []*sim.Result
}

// A grid is the result of a sweep.
type grid []point

// where returns the points that have all these values.
func (g grid) where(values ...string) grid {
	return slices.DeleteFunc(slices.Clone(g), func(p point) bool {
		return slices.ContainsFunc(values, func(v string) bool { return !slices.Contains(p.values, v) })
	})
}

// one returns the first result that has all these values.
func (g grid) one(values ...string) *sim.Result { return g.where(values...)[0].results[0] }

func (g grid) key(mac string) chart.Key {
	if mac == slowedMAC {
		return chart.Key{Name: macName(mac), Colour: chart.Grey}
	}
	return chart.Key{Name: macName(mac), Colour: report.Key(g.one(mac).Settings).Colour}
}

func (p point) mean(c report.Column) float64 { return sweep.Estimated(c, p.results).Mean }
