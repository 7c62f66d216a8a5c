// Command figures regenerates the simulator's tables and pictures in the docs.
// It owns the runs behind each figure. scripts/figures starts it in the checkout.
package main

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/alecthomas/kong"

	"cpsd/internal/sim/sweep"
)

// A section is a group of figures that can be regenerated alone.
type section struct {
	name string
	make func(*study)
}

var sections = []section{
	{"loads", loads},
	{"crowding", crowding},
	{"border", border},
	{"step", step},
	{"streets", streets},
	{"macs", macs},
	{"terms", terms},
	{"maps", realMaps},
	{"adaptation", adaptation},
	{"errors", impairments},
	{"clocks", clocks},
	{"tracking", tracking},
	{"mechanisms", mechanisms},
}

type command struct {
	Sections []string `arg:"" optional:"" enum:"loads,crowding,border,step,streets,macs,terms,maps,adaptation,errors,clocks,tracking,mechanisms" help:"Any of ${enum}. By default all."`
	Results  string   `required:"" hidden:""`
	Traffic  string   `required:"" hidden:""`
	Jobs     uint16   `placeholder:"N" help:"Runs at once. By default one on each core."`
}

func main() {
	var c command
	line := kong.Parse(&c, kong.Name("scripts/figures"),
		kong.Description("Regenerates the simulator's figures in the docs. If it is interrupted, it goes on from there."))
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := c.run(ctx)
	stop()
	line.FatalIfErrorf(err)
}

func (c *command) run(ctx context.Context) error {
	if err := os.MkdirAll(c.Results, 0o777); err != nil {
		return err
	}
	store, err := sweep.Open(c.Results)
	if err != nil {
		return err
	}
	for _, s := range sections {
		if len(c.Sections) > 0 && !slices.Contains(c.Sections, s.name) {
			continue
		}
		st := newStudy(c.runner(ctx, store, s.name))
		if err := st.do(s); err != nil {
			return err
		}
		if err := st.publish("."); err != nil {
			return err
		}
	}
	return nil
}
