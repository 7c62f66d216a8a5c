package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"cpsd/internal/record"
	"cpsd/internal/sim"
	"cpsd/internal/sim/drive"
)

type reportCommand struct {
	Files []string `arg:"" name:"file" help:"Recordings, or directories of them."`

	HTML  string `name:"html" default:"drive.html" empty:"" placeholder:"FILE" help:"Write the report here (${default})."`
	CSV   string `name:"csv" placeholder:"FILE" help:"Write the figures against distance as CSV."`
	JSON  bool   `name:"json" help:"Print all figures as one JSON object."`
	Trace string `placeholder:"FILE" help:"Write the tracks as a trace, for --trace of the other commands."`
}

func (c *reportCommand) Run(ctx context.Context) error {
	for _, path := range []string{c.HTML, c.CSV, c.Trace} {
		if err := checkOutput(path, sim.Settings{}); err != nil {
			return err
		}
		if isRecording(path) {
			return fmt.Errorf("%s is a recording, and would be lost: write to another file", path)
		}
	}
	d, err := drive.Read(ctx, c.Files)
	if err != nil {
		return err
	}
	figures := d.Figures()
	defer warn(figures.Warnings)
	if err := errors.Join(
		saveOutput(c.HTML, func(w io.Writer) error { return d.WriteHTML(w, figures) }),
		saveOutput(c.CSV, figures.Table().WriteCSV), saveOutput(c.Trace, d.WriteTrace),
	); err != nil {
		return err
	}
	if c.JSON {
		return json.NewEncoder(os.Stdout).Encode(figures)
	}
	fmt.Printf("Broadcasts within %g m, once for each receiver, with 95%% confidence intervals:\n", figures.Range)
	if err := figures.Summary().WriteText(os.Stdout); err != nil {
		return err
	}
	if fit := figures.Channel; fit != nil {
		fmt.Printf("\nThis road in cpssim, fitted from %.0f to %.0f m to within %.1f dB:\n  %s\n", fit.Nearest, fit.Farthest, fit.Misfit, fit.Flags)
	}
	if c.HTML != "" {
		note("The report is in " + c.HTML)
	}
	return nil
}

func isRecording(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // to read a pipe would wait
		return false
	}
	_, err := record.ReadHeader(path)
	return err == nil
}
