// Command cpssim runs the cps core, and the MACs that it is compared with, on
// simulated traffic. It also reads the recordings of real drives.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"cpsd/internal/cli/manual"
	"cpsd/internal/cli/version"
	"cpsd/internal/sim"
)

// commands are cpssim's. Each has a method Run(context.Context) error.
type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Run     runCommand     `cmd:"" help:"Simulate one MAC, and print its figures."`
	Compare compareCommand `cmd:"" help:"Simulate several MACs, print a table, and write an HTML report."`
	Sweep   sweepCommand   `cmd:"" help:"Simulate a grid of settings and seeds, and print means with confidence intervals."`
	Report  reportCommand  `cmd:"" help:"Merge the recordings of a drive into an HTML report."`
	Replay  replayCommand  `cmd:"" help:"Run a recording through the core, and check that it decides the same."`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal ends the program at once
	command := kong.Parse(new(commands),
		kong.Name("cpssim"),
		manual.Option(),
		sim.FlagValues(),
		kong.Description("Simulates vehicle-to-vehicle broadcast under CPS and its baselines."),
		kong.Vars{"version": "cpssim " + version.String()},
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.WithHyphenPrefixedParameters(true), // powers in dBm are negative
		kong.ConfigureHelp(kong.HelpOptions{NoExpandSubcommands: true}),
	)
	err := command.Run()
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	command.FatalIfErrorf(err)
}
