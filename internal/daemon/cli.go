package daemon

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"cpsd/internal/cli/manual"
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/report"
)

// The exit statuses beyond 0 and 1, from sysexits.h.
const (
	exitUsage  = 64
	exitConfig = 78 // the unit does not restart on it
)

// Description is what cpsd's help and man page say of it.
const Description = "Lets frames onto an 802.11 OCB radio only in the slots that Cyber-Physical Scheduling grants."

// CLI is the grammar of cpsd's command line.
type CLI struct {
	Config  string           `default:"/etc/cpsd/cpsd.toml" placeholder:"FILE" help:"The configuration (default: ${default}). SIGHUP reads it again."`
	Version kong.VersionFlag `help:"Print the version and exit."`
}

// Main runs cpsd until a signal ends it, and returns its exit status.
func Main(args []string) int {
	var cli CLI
	parser := kong.Must(&cli, kong.Name("cpsd"), kong.Description(Description), kong.Vars{"version": "cpsd " + version.String()}, manual.Option())
	if _, err := parser.Parse(args); err != nil {
		parser.Errorf("%v (see cpsd --help)", err)
		return exitUsage
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	reloads := make(chan os.Signal, 1)
	signal.Notify(reloads, syscall.SIGHUP)
	// A log that nobody reads any more must not end the daemon.
	signal.Ignore(syscall.SIGPIPE)

	d, err := load(cli.Config, os.Stderr)
	if err == nil {
		err = d.run(ctx, linux, reloads)
	}
	if err == nil {
		return 0
	}
	report.Failure(err)
	if _, bad := errors.AsType[*config.Error](err); bad {
		return exitConfig
	}
	return 1
}
