package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"cpsd/internal/sim/sweep"
)

// runner returns a function that runs a plan. The plan's traces are names of
// scenarios, which it records with SUMO on first use. Its buildings and maps are names of plans.
func (c *command) runner(ctx context.Context, store *sweep.Store, name string) func(sweep.Plan) (grid, error) {
	return func(plan sweep.Plan) (grid, error) {
		named := slices.Clone(plan.Axes)
		for i, axis := range named {
			file := c.draw
			if axis.Flag == "trace" {
				file = func(scenario string) (string, error) { return c.record(ctx, scenario) }
			} else if axis.Flag != "buildings" && axis.Flag != "map" {
				continue
			}
			plan.Axes[i].Values = nil
			for _, name := range axis.Values {
				path, err := file(name)
				if err != nil {
					return nil, err
				}
				plan.Axes[i].Values = append(plan.Axes[i].Values, path)
			}
		}
		cells, err := plan.Cells()
		if err != nil {
			return nil, err
		}
		jobs, began := store.Pending(cells), time.Now()
		err = store.Run(ctx, jobs, c.Jobs, func(done int) {
			fmt.Fprintf(os.Stderr, "%s: run %d of %d in this table, after %v\n", name, done, len(jobs), time.Since(began).Round(time.Second))
		})
		g := make(grid, len(cells))
		for i, cell := range cells {
			g[i] = point{values: cell.Values, results: store.Results(cell)}
			for j, axis := range named {
				g[i].values[j] = axis.Values[slices.Index(plan.Axes[j].Values, cell.Values[j])]
			}
		}
		return g, err
	}
}

// record returns the path of a scenario's trace, and makes it if it is missing.
func (c *command) record(ctx context.Context, scenario string) (string, error) {
	path := filepath.Join(c.Traffic, scenario+".xml.gz")
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return path, err
	}
	if err := os.MkdirAll(c.Traffic, 0o777); err != nil {
		return "", err
	}
	fmt.Fprintf(os.Stderr, "recording the %s with SUMO\n", scenario)
	draft := path + ".part"
	cmd := exec.CommandContext(ctx, "scripts/scenario", scenario, draft)
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return "", fmt.Errorf("scripts/scenario %s: %w", scenario, err)
	}
	return path, os.Rename(draft, path)
}
