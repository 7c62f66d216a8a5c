package ctl

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cpsd/internal/daemon/control"
)

type waitCommand struct {
	Timeout   time.Duration `help:"Give up after this time, and say why. 0 waits for ever." default:"30s" placeholder:"30s"`
	Neighbors uint          `help:"Wait also until the node knows this many vehicles." placeholder:"N"`
	JSON      bool          `help:"Print the last status as one JSON object."`
}

func (c *waitCommand) Validate() error {
	if c.Timeout < 0 {
		return errors.New("--timeout cannot be negative")
	}
	return nil
}

func (c *waitCommand) Run(ctx context.Context, in *invocation) error {
	ctx, cancel := cancelAfter(ctx, c.Timeout)
	defer cancel()
	client, start := in.client(), time.Now()
	var last *control.Status
	notReady := fmt.Errorf("cpsd does not answer on %s", client.Socket)
	for notReady != nil && ctx.Err() == nil {
		switch status, err := client.Status(ctx); {
		case err == nil:
			last, notReady = &status, c.notReady(&status)
		case ctx.Err() == nil:
			last, notReady = nil, err
		}
		if notReady != nil {
			time.Sleep(waitPoll)
		}
	}
	if c.JSON && last != nil {
		if err := writeJSON(in.out, last); err != nil {
			return err
		}
	}
	if notReady != nil {
		return fmt.Errorf("gave up after %v: %w", time.Since(start).Round(100*time.Millisecond), notReady)
	}
	return nil
}

func (c *waitCommand) notReady(s *control.Status) error {
	switch {
	case s.State != control.Sending && len(s.Problems) > 0:
		return fmt.Errorf("the node is not sending with a guarantee: %s", withCure(s.Problems[0].Detail, s.Problems[0].Cure))
	case s.State != control.Sending:
		return errors.New("the node is not sending with a guarantee")
	case uint(s.Schedule.Known) < c.Neighbors:
		return fmt.Errorf(`the node knows %d of the %d vehicles: "cpsctl doctor" may say why`, s.Schedule.Known, c.Neighbors)
	}
	return nil
}

func withCure(detail, cure string) string {
	if cure == "" {
		return detail
	}
	return detail + "; " + cure
}
