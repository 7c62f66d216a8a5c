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
		if found := errors.New("found"); errors.Is(record.ReadFile(regular(path), func(*record.Event) error { return found }), found) {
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

// regular returns a path if it names a file that can be read without waiting, and otherwise nothing.
func regular(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	return path
}
