package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/alecthomas/kong"

	"cpsd/internal/sim"
	"cpsd/internal/sim/report"
	"cpsd/internal/sim/sweep"
)

type compareCommand struct {
	MACs []string `name:"macs" default:"claims,onama,80211p,dcc,amac,vddcp,ocps,iorder" help:"The MACs to run. claims and onama are cps with that election."`
	HTML string   `name:"html" default:"cpssim-report.html" empty:"" placeholder:"FILE" help:"Write the report here (${default})."`
	SVG  string   `name:"svg" placeholder:"DIR" help:"Also save each plot in this directory."`
	CSV  string   `name:"csv" placeholder:"FILE" help:"Also save the figures."`
	JSON bool     `name:"json" help:"Print an array of the results in place of the table."`
	Jobs uint16   `placeholder:"N" help:"Runs at once. By default one on each core."`

	sim.Settings `embed:""`
}

func (c *compareCommand) Run(ctx context.Context, line *kong.Context) error {
	for _, p := range line.Path {
		if p.Flag != nil && (p.Flag.Name == "mac" || p.Flag.Name == "election" && !slices.Contains(c.MACs, string(sim.CPS))) {
			return errors.New("compare runs several MACs: name them as in --macs claims,onama,80211p")
		}
	}
	runs, err := c.plan()
	if err != nil {
		return err
	}
	if err := c.simulate(ctx, runs); err != nil {
		return err
	}
	defer warn(runs.Warnings())
	// The figures come first, so that a full disk does not lose them.
	return errors.Join(c.print(runs), c.save(runs))
}

// plan returns each run's settings, and checks all that it can before the first run.
func (c *compareCommand) plan() (report.Comparison, error) {
	if len(c.MACs) == 0 {
		return nil, errors.New("--macs is empty: name some, as in claims,80211p")
	}
	runs := make(report.Comparison, len(c.MACs))
	for i, name := range c.MACs {
		s := &runs[i].Settings
		*s = c.Settings
		if err := errors.Join(sweep.Set(s, "mac", name), s.Check()); err != nil {
			return nil, fmt.Errorf("for %q of --macs: %w", name, err)
		}
	}
	for _, path := range []string{c.Trace, c.Offers, c.Buildings, c.Map} {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s is no plain file, and each MAC must read it afresh: save it in one", path)
		}
	}
	if c.CSV != "" && filepath.Clean(c.CSV) == filepath.Clean(c.HTML) {
		return nil, errors.New("--html and --csv name the same file: give each its own")
	}
	if c.SVG != "" {
		if err := os.MkdirAll(c.SVG, 0o777); err != nil {
			return nil, err
		}
	}
	return runs, errors.Join(checkOutput(c.HTML, c.Settings), checkOutput(c.CSV, c.Settings))
}

func (c *compareCommand) simulate(ctx context.Context, runs report.Comparison) error {
	bar := &progress{name: fmt.Sprintf("%d MACs", len(runs))}
	defer bar.clear()
	var mu sync.Mutex
	var done time.Duration // by all runs together
	group, ctx := sweep.Cores(ctx, c.Jobs)
	for i := range runs {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			var before time.Duration
			options := sim.Options{Progress: func(now, total time.Duration) {
				mu.Lock()
				defer mu.Unlock()
				done, before = done+now-before, now
				bar.show(done, total*time.Duration(len(runs)))
			}}
			recorder := report.Record(runs[i].Settings, &options)
			result, err := runs[i].Settings.Run(ctx, options)
			runs[i] = recorder.Run(result)
			return err
		})
	}
	return group.Wait()
}

func (c *compareCommand) print(runs report.Comparison) error {
	if c.JSON {
		results := make([]sim.Result, len(runs))
		for i := range runs {
			results[i] = runs[i].Result
		}
		return json.NewEncoder(os.Stdout).Encode(results)
	}
	return runs.Summary().WriteText(os.Stdout)
}

func (c *compareCommand) save(runs report.Comparison) error {
	err := errors.Join(saveOutput(c.HTML, runs.WriteHTML), saveOutput(c.CSV, runs.Figures().WriteCSV))
	if c.SVG != "" {
		for _, plot := range runs.Plots() {
			err = errors.Join(err, os.WriteFile(filepath.Join(c.SVG, plot.Name+".svg"), []byte(plot.SVG), 0o666))
		}
	}
	if err == nil && c.HTML != "" {
		note("The report is " + c.HTML)
	}
	return err
}
