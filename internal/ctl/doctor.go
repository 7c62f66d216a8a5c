package ctl

import (
	"cmp"
	"context"
	"errors"

	"cpsd/internal/cli/format"
	"cpsd/internal/ctl/doctor"
)

type doctorCommand struct {
	Config string `help:"The configuration to check against, if not ${config}." placeholder:"FILE"`
	JSON   bool   `help:"Print one JSON object."`
}

func (c *doctorCommand) Run(ctx context.Context, in *invocation) error {
	findings := doctor.Examine(ctx, c.Config, in.socket)
	if !c.JSON {
		return cmp.Or(checklist(findings).writeTo(in.out), failed(findings))
	}
	return cmp.Or(writeJSON(in.out, struct {
		OK     bool             `json:"ok"`
		Checks []doctor.Finding `json:"checks"`
	}{failed(findings) == nil, findings}), failed(findings))
}

func checklist(findings []doctor.Finding) *page {
	p := &page{}
	for _, f := range findings {
		if f.Cure == "" {
			p.line("%-4s  %-10s  %s", f.Status, f.Check, f.Detail)
		} else {
			p.line("%-4s  %-10s  %s. To do: %s", f.Status, f.Check, f.Detail, f.Cure)
		}
	}
	return p
}

// failed returns an error if any check failed.
func failed(findings []doctor.Finding) error {
	failures := 0
	for _, f := range findings {
		if f.Status == doctor.Fail {
			failures++
		}
	}
	if failures == 0 {
		return nil
	}
	return errors.New(format.Count(failures, "check") + " failed")
}
