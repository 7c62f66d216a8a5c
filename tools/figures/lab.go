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

// shortSpan is the length of most runs, with the warm-up of 10 s. It keeps the
// whole regeneration under half an hour of one core. docs/results.md states it.
const shortSpan = 30 * time.Second

// A lab is what a section works with.
type lab struct {
	run func(sweep.Plan) (grid, error)
	// notes hold the text for each mark in the docs, and pictures each SVG.
	notes, pictures map[string]string
}

func newLab(run func(sweep.Plan) (grid, error)) *lab {
	return &lab{run, map[string]string{}, map[string]string{}}
}

// A failure unwinds a section, which can do nothing without its runs.
type failure struct{ err error }

// do makes a section's figures, and returns the error of any sweep.
func (l *lab) do(s section) (err error) {
	defer func() {
		if r := recover(); r != nil {
			f, ours := r.(failure)
			if !ours {
				panic(r)
			}
			err = fmt.Errorf("%s: %w", s.name, f.err)
		}
	}()
	s.make(l)
	return nil
}

// sweep runs a grid of axes written as for cpssim sweep --vary. An axis with
// one value is just a setting.
func (l *lab) sweep(duration time.Duration, seeds int, axes ...string) grid {
	plan := sweep.Plan{Base: sim.Defaults(), Seeds: seeds}
	plan.Base.Duration = duration
	for _, text := range axes {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			panic(failure{err})
		}
		plan.Axes = append(plan.Axes, axis)
	}
	g, err := l.run(plan)
	if err != nil {
		panic(failure{err})
	}
	return g
}

// A point is a cell of a grid: its value on each axis, and a result for each seed.
type point struct {
	values  []string
	results []*sim.Result
}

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
	return chart.Key{Name: macName(mac), Colour: report.Key(g.one(mac).Settings).Colour}
}

func (p point) mean(c report.Column) float64 { return sweep.Estimated(c, p.results).Mean }
