package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"cpsd/internal/sim"
	"cpsd/internal/sim/sweep"
)

type sweepCommand struct {
	Run   sweepRunCommand   `cmd:"" default:"withargs" help:"Run what the grid still lacks, and print its figures. The word run may be left out."`
	Merge sweepMergeCommand `cmd:"" help:"Gather results from elsewhere, and print the figures."`
	Job   sweepJobCommand   `cmd:"" help:"Run one line of a sweep's jobs.txt, and print its line of results."`
}

// Help is shown by kong below the command's summary.
func (*sweepCommand) Help() string {
	return `Its flags are in "cpssim sweep run --help". For example:

	cpssim sweep --out study --vary mac=claims,80211p --vary density=40,80,160 --seeds 5`
}

type sweepOutput struct {
	CSV  string `name:"csv" placeholder:"FILE" help:"Also save all figures."`
	JSON bool   `name:"json" help:"Print all figures as one JSON object."`
}

type sweepRunCommand struct {
	Out    string   `default:"cpssim-sweep" placeholder:"DIR" help:"Keep the results here (${default}). Runs that it already holds are not repeated."`
	Vary   []string `sep:"none" placeholder:"FLAG=A,B" help:"An axis of the grid: any flag below, and its values. Repeat it for more axes."`
	Seeds  int      `default:"5" help:"Seeds at each point, counting up from --seed."`
	Jobs   uint16   `placeholder:"N" help:"Runs at once. By default one on each core."`
	HandTo string   `enum:",parallel,slurm" default:"" empty:"" placeholder:"parallel|slurm" help:"Run nothing, but write the jobs, and print the commands that run them."`

	sweepOutput  `embed:""`
	sim.Settings `embed:""`
}

func (c *sweepRunCommand) Run(ctx context.Context, line *kong.Context) error {
	store, err := sweep.Open(c.Out)
	if err != nil {
		return err
	}
	plan := sweep.Plan{Base: c.Settings, Seeds: c.Seeds}
	given := func(flag string) bool {
		return slices.ContainsFunc(line.Path, func(p *kong.Path) bool { return p.Flag != nil && p.Flag.Name == flag })
	}
	if kept := store.KeepOldDefaults(&plan.Base, given); len(kept) > 0 {
		note("this sweep was begun with " + strings.Join(kept, " ") + ", and goes on so: for today's defaults, give another --out")
	}
	for _, text := range c.Vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return err
		}
		plan.Axes = append(plan.Axes, axis)
	}
	cells, err := plan.Cells()
	if err != nil {
		return err
	}
	if err := store.SavePlan(plan); err != nil {
		return err
	}
	if err := c.check(cells); err != nil {
		return err
	}
	jobs := store.Pending(cells)
	note(fmt.Sprintf("%d of %d runs to do, in %s", len(jobs), len(cells)*c.Seeds, c.Out))
	if c.HandTo != "" && len(jobs) > 0 {
		return handOut(store, jobs, sweep.Runner(c.HandTo))
	}
	show, end := countRuns(len(jobs))
	err = store.Run(ctx, jobs, c.Jobs, show)
	if end(); err != nil {
		note(fmt.Sprintf("%d runs are left. The same command goes on from here.", len(store.Pending(cells))))
		return err
	}
	return c.print(store, plan, cells)
}

func handOut(store *sweep.Store, jobs []sweep.Job, to sweep.Runner) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	commands, err := store.HandOut(jobs, to, program)
	if err != nil {
		return err
	}
	note("Run these. Every machine needs cpssim and the traffic at the same paths as here.")
	_, err = fmt.Println(strings.Join(commands, "\n"))
	return err
}

type sweepMergeCommand struct {
	Dir  string   `arg:"" help:"The sweep's directory."`
	From []string `arg:"" optional:"" help:"Files of results, or directories of them, to copy into it."`

	sweepOutput `embed:""`
}

func (c *sweepMergeCommand) Run() error {
	store, err := sweep.Open(c.Dir)
	if err != nil {
		return err
	}
	plan, err := store.Plan()
	if err != nil {
		return err
	}
	cells, err := plan.Cells()
	if err != nil {
		return err
	}
	if err := c.check(cells); err != nil {
		return err
	}
	for _, path := range c.From {
		if err := store.Merge(path); err != nil {
			return err
		}
	}
	return c.print(store, plan, cells)
}

type sweepJobCommand struct {
	Job string `arg:"" help:"The job, as JSON."`
}

func (c *sweepJobCommand) Run(ctx context.Context) error { return sweep.RunJob(ctx, c.Job, os.Stdout) }

func (o sweepOutput) check(cells []sweep.Cell) error {
	for _, c := range cells {
		if err := checkOutput(o.CSV, c.Jobs[0].Settings); err != nil {
			return err
		}
	}
	return nil
}

func (o sweepOutput) print(store *sweep.Store, plan sweep.Plan, cells []sweep.Cell) (err error) {
	summary := store.Summarise(plan, cells)
	if o.JSON {
		err = json.NewEncoder(os.Stdout).Encode(summary)
	} else if err = summary.Brief().WriteText(os.Stdout); plan.Seeds > 1 {
		note("Means over the seeds, ± their 95% confidence intervals.")
	}
	warn(store.Warnings(cells))
	if summary.Missing > 0 {
		err = errors.Join(err, fmt.Errorf("%d runs are missing: give the sweep's command again to run or hand out just those", summary.Missing))
	}
	return errors.Join(err, saveOutput(o.CSV, summary.Figures().WriteCSV))
}
