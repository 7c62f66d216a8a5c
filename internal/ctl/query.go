package ctl

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cpsd/internal/ctl/top"
)

const minInterval = 10 * time.Millisecond

type paceFlag struct {
	Interval time.Duration `help:"The time between reports." default:"1s" placeholder:"1s"`
}

func (f paceFlag) check() error {
	if f.Interval < minInterval {
		return fmt.Errorf("--interval must be at least %v", minInterval)
	}
	return nil
}

type queryFlags struct {
	JSON  bool          `help:"Print one JSON object."`
	Watch bool          `help:"Print a line of JSON at each interval, until interrupted."`
	Pace  paceFlag      `embed:""`
	For   time.Duration `help:"Stop watching after this time." placeholder:"TIME"`
}

func (f queryFlags) Validate() error {
	if f.For < 0 || f.For > 0 && !f.Watch {
		return errors.New("--for takes a positive time, and goes with --watch")
	}
	return f.Pace.check()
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
	ctx, cancel := limited(ctx, f.For)
	defer cancel()
	return watch(ctx, in, f.Pace.Interval, ask)
}

// watch outlasts a restart of the daemon, which would otherwise end an experiment's log.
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
			in.complain(fmt.Errorf("%w\nstill watching", err))
		}
		answering = err == nil
	}
}

// limited ends the context after a time, unless that is zero. It cancels rather
// than sets a deadline, on which a dial could fail just before the context ends.
func limited(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	if limit > 0 {
		time.AfterFunc(limit, cancel)
	}
	return ctx, cancel
}

type topCommand struct {
	Pace paceFlag `embed:""`
}

func (c *topCommand) Validate() error { return c.Pace.check() }

func (c *topCommand) Run(ctx context.Context, in *invocation) error {
	return top.Run(ctx, in.client(), c.Pace.Interval)
}
