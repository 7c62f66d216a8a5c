package ctl

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cpsd/internal/ctl/top"
)

type intervalFlag struct {
	Interval time.Duration `help:"The time between reports." default:"1s" placeholder:"1s"`
}

func (f intervalFlag) check() error {
	if f.Interval < minInterval {
		return fmt.Errorf("--interval must be at least %v", minInterval)
	}
	return nil
}

type queryFlags struct {
	JSON  bool          `help:"Print one JSON object."`
	Watch bool          `help:"Print a line of JSON at each interval, until interrupted."`
	Every intervalFlag  `embed:""`
	For   time.Duration `help:"Stop watching after this time." placeholder:"TIME"`
}

func (f queryFlags) Validate() error {
	if f.For < 0 || f.For > 0 && !f.Watch {
		return errors.New("--for takes a positive time, and goes with --watch")
	}
	return f.Every.check()
}

type (
	statusCommand    struct{ queryFlags }
	neighborsCommand struct{ queryFlags }
	linksCommand     struct{ queryFlags }
	slotsCommand     struct{ queryFlags }
)

func (c *statusCommand) Run(ctx context.Context, in *invocation) error {
	return query(ctx, in, c.queryFlags, in.client().Status, statusPage)
}

func (c *neighborsCommand) Run(ctx context.Context, in *invocation) error {
	return query(ctx, in, c.queryFlags, in.client().Neighbors, neighborsPage)
}

func (c *linksCommand) Run(ctx context.Context, in *invocation) error {
	return query(ctx, in, c.queryFlags, in.client().Links, linksPage)
}

func (c *slotsCommand) Run(ctx context.Context, in *invocation) error {
	return query(ctx, in, c.queryFlags, in.client().Slots, slotsPage)
}

func query[T any](ctx context.Context, in *invocation, f queryFlags, ask func(context.Context) (T, error), show func(*T) *page) error {
	report, err := ask(ctx)
	switch {
	case err != nil:
		return err
	case !f.JSON && !f.Watch:
		return show(&report).writeTo(in.out)
	}
	if err := writeJSON(in.out, report); err != nil || !f.Watch {
		return err
	}
	ctx, cancel := cancelAfter(ctx, f.For)
	defer cancel()
	return watch(ctx, in, f.Every.Interval, ask)
}

// watch prints a report at each interval. It carries on while the daemon does not
// answer, so that a restart does not end an experiment's log.
func watch[T any](ctx context.Context, in *invocation, interval time.Duration, ask func(context.Context) (T, error)) error {
	ticks := time.NewTicker(interval)
	defer ticks.Stop()
	for answering := true; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks.C:
		}
		report, err := ask(ctx)
		if err == nil {
			if err := writeJSON(in.out, report); err != nil {
				return err
			}
		} else if answering && ctx.Err() == nil {
			in.printError(fmt.Errorf("%w\nstill watching", err))
		}
		answering = err == nil
	}
}

// cancelAfter cancels the context after a time, unless that is zero. It sets no
// deadline, because a dial can fail on one just before the context ends.
func cancelAfter(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	if limit > 0 {
		time.AfterFunc(limit, cancel)
	}
	return ctx, cancel
}

type topCommand struct {
	Every intervalFlag `embed:""`
}

func (c *topCommand) Validate() error { return c.Every.check() }

func (c *topCommand) Run(ctx context.Context, in *invocation) error {
	return top.Run(ctx, in.client(), c.Every.Interval)
}
