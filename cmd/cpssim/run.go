package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"runtime/pprof"

	"cpsd/internal/sim"
)

type runCommand struct {
	sim.Settings `embed:""`

	AirLog     string `placeholder:"FILE" help:"Write a line of CSV for each frame on the data channel."`
	JSON       bool   `name:"json" help:"Print the result as one JSON object."`
	CPUProfile string `name:"cpuprofile" placeholder:"FILE" help:"Write a profile for go tool pprof."`
}

func (c *runCommand) Run(ctx context.Context) error {
	result, err := c.simulate(ctx)
	if err != nil {
		return err
	}
	defer warn(result.Warnings())
	if c.JSON {
		return json.NewEncoder(os.Stdout).Encode(result)
	}
	return result.WriteText(os.Stdout)
}

func (c *runCommand) simulate(ctx context.Context) (_ sim.Result, err error) {
	if err := cmp.Or(checkOutput(c.AirLog, c.Settings), checkOutput(c.CPUProfile, c.Settings)); err != nil {
		return sim.Result{}, err
	}
	bar := &progress{name: c.Name()}
	defer bar.clear()
	options := sim.Options{Progress: bar.show}
	if c.AirLog != "" {
		log := &lateFile{path: c.AirLog}
		defer func() { err = errors.Join(err, log.Close()) }()
		options.AirLog = log
	}
	if c.CPUProfile != "" {
		profile, createErr := os.Create(c.CPUProfile)
		if createErr != nil {
			return sim.Result{}, createErr
		}
		defer func() { err = errors.Join(err, profile.Close()) }()
		if err := pprof.StartCPUProfile(profile); err != nil {
			return sim.Result{}, err
		}
		defer pprof.StopCPUProfile()
	}
	return c.Settings.Run(ctx, options)
}

// A lateFile is created by its first write, so that a run which is refused
// leaves an earlier run's file as it was.
type lateFile struct {
	path string
	file *os.File
}

func (f *lateFile) Write(p []byte) (n int, err error) {
	if f.file == nil {
		if f.file, err = os.Create(f.path); err != nil {
			return 0, err
		}
	}
	return f.file.Write(p)
}

func (f *lateFile) Close() error {
	if f.file == nil {
		return nil
	}
	return f.file.Close()
}
