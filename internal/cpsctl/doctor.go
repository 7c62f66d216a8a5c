package cpsctl

import (
	"context"
	"errors"

	"cpsd/internal/doctor"
	"cpsd/internal/phrase"
)

type doctorCommand struct {
	Config string `help:"The configuration to check against, if not ${config}." placeholder:"FILE"`
	JSON   bool   `help:"Print one JSON object."`
}

func (c *doctorCommand) Run(ctx context.Context, in *invocation) error {
	findings := doctor.Examine(ctx, c.Config, in.socket)
	failures := 0
	p := &page{}
	for _, f := range findings {
		if f.Status == doctor.Fail {
			failures++
		}
		if f.Cure == "" {
			p.line("%-4s  %-10s  %s", f.Status, f.Check, f.Detail)
		} else {
			p.line("%-4s  %-10s  %s. To do: %s", f.Status, f.Check, f.Detail, f.Cure)
		}
	}
	var err error
	if c.JSON {
		err = writeJSON(in.out, struct {
			OK     bool             `json:"ok"`
			Checks []doctor.Finding `json:"checks"`
		}{failures == 0, findings})
	} else {
		err = p.writeTo(in.out)
	}
	if err == nil && failures > 0 {
		return errors.New(phrase.Count(failures, "check") + " failed")
	}
	return err
}
