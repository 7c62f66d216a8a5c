// Package ctl owns the control tool's command line, and its output for people.
package ctl

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"cpsd/internal/cli/manual"
	"cpsd/internal/cli/textfile"
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
)

type grammar struct {
	Socket  string           `help:"The daemon's control socket, if not the one that ${config} names." env:"CPSD_SOCKET" placeholder:"PATH"`
	Version kong.VersionFlag `help:"Print the version."`

	Status    statusCommand    `cmd:"" group:"daemon" help:"Show whether the node is sending, and if not, why."`
	Neighbors neighborsCommand `cmd:"" group:"daemon" help:"List the vehicles that the node knows." aliases:"neighbours"`
	Links     linksCommand     `cmd:"" group:"daemon" help:"List the links into the node, and whether they meet their targets."`
	Slots     slotsCommand     `cmd:"" group:"daemon" help:"Show who may send in each slot."`
	Wait      waitCommand      `cmd:"" group:"daemon" help:"Wait until the node is sending."`
	Load      loadCommand      `cmd:"" group:"daemon" help:"Send numbered test frames, and count the others'."`
	Record    recordCommand    `cmd:"" group:"daemon" help:"Record the drive in a file."`
	Top       topCommand       `cmd:"" group:"daemon" help:"Watch the state, the slots, the neighbours and the links."`

	Doctor        doctorCommand        `cmd:"" group:"alone" help:"Check all that the node needs, and say how to mend it."`
	Selftest      selftestCommand      `cmd:"" group:"alone" help:"Try two cards against each other: delivery, the rate really used, and timing."`
	CheckConfig   checkConfigCommand   `cmd:"" group:"alone" help:"Print the configuration in effect, or the line and key at fault."`
	DefaultConfig defaultConfigCommand `cmd:"" group:"alone" help:"Print the commented default configuration."`
	GPS           gpsCommand           `cmd:"" group:"alone" help:"Print the fixes that the client takes from gpsd." name:"gps"`
}

const (
	// minInterval is the least --interval: twice the daemon's pause after an answer.
	minInterval = 10 * time.Millisecond
	// waitPoll is how often wait asks. Tuned: the daemon's work against wait's delay.
	waitPoll = 100 * time.Millisecond
	// gpsPoll is how often gps looks for a problem: the slowest receivers report every 2 s.
	gpsPoll = 2 * time.Second
	// maxStrangers is how many status lists, so that it fits one screen.
	maxStrangers = 5
)

// The exit statuses, besides 0.
const (
	exitFailed = 1
	exitUsage  = 2
	exitConfig = 78 // EX_CONFIG, as from the daemon
)

// An invocation holds the output streams and the global flags, for every command.
type invocation struct {
	out, errs io.Writer
	socket    string
}

// Main runs the tool, and returns its exit status.
func Main(args []string, out, errs io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// Let a second signal kill a command that ignores the first, as one reading a terminal does.
	context.AfterFunc(ctx, stop)

	var cli grammar
	parser := kong.Must(&cli, kong.Name("cpsctl"), kong.Writers(out, errs), manual.Option(),
		kong.Description("Ask a running cpsd how it is doing, and check the machine that it runs on."),
		kong.Vars{"version": "cpsctl " + version.String(), "config": config.DefaultPath},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.ExplicitGroups([]kong.Group{{Key: "daemon", Title: "With a running daemon:"}, {Key: "alone", Title: "With or without one:"}}),
		kong.BindTo(ctx, (*context.Context)(nil)))
	if len(args) == 0 {
		args = []string{"--help"}
	}
	command, err := parser.Parse(args)
	in := &invocation{out, errs, cli.Socket}
	if err != nil {
		in.printError(fmt.Errorf(`%w (see "cpsctl --help")`, err))
		return exitUsage
	}
	if err := command.Run(in); err != nil {
		in.printError(err)
		if _, inConfig := errors.AsType[*config.Error](err); inConfig {
			return exitConfig
		}
		return exitFailed
	}
	return 0
}

func (in *invocation) printError(err error) {
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(in.errs, "cpsctl:", textfile.Printable(line))
	}
}

// installedConfig returns the configuration at the default path, or else the defaults.
func installedConfig() config.Config {
	if cfg, err := config.Load(config.DefaultPath); err == nil {
		return cfg
	}
	return config.Default()
}

func (in *invocation) client() control.Client {
	if in.socket != "" {
		return control.Client{Socket: in.socket}
	}
	return control.Client{Socket: installedConfig().Control.Socket}
}

// writeJSON writes one line. JSON escapes the C0 controls itself, but leaves DEL
// and the C1 controls, on which some terminals act.
func writeJSON[T any](out io.Writer, v T) error {
	encoded, err := json.Marshal(v)
	if err != nil {
		return err
	}
	var line strings.Builder
	for _, r := range string(encoded) {
		if r >= 0x7f && r <= 0x9f {
			fmt.Fprintf(&line, `\u%04x`, r)
		} else {
			line.WriteRune(r)
		}
	}
	_, err = fmt.Fprintln(out, line.String())
	return err
}
