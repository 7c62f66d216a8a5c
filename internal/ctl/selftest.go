package ctl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"cpsd/internal/ctl/doctor"
	"cpsd/internal/ctl/selftest"
	"cpsd/internal/daemon/config"
)

type selftestCommand struct {
	Interfaces []string      `arg:"" optional:"" name:"interface" help:"The card, if not the configuration's; or two cards of this machine, to test each other."`
	Config     string        `help:"The configuration that gives the channel, rate and slot (default: ${default})." default:"${config}" placeholder:"FILE"`
	Wait       time.Duration `help:"How long to wait for the other card." default:"45s" placeholder:"45s"`
	For        time.Duration `help:"How long to send." default:"10s" placeholder:"10s"`
	JSON       bool          `help:"Print one JSON object."`
}

func (c *selftestCommand) Help() string {
	return "Stop cpsd, and run this as root on two machines within --wait of each other. Each judges the frames of the other."
}

func (c *selftestCommand) Validate() error {
	switch {
	case len(c.Interfaces) > 2 || len(c.Interfaces) == 2 && c.Interfaces[0] == c.Interfaces[1]:
		return errors.New("name one interface, or two different ones")
	case c.Wait <= 0:
		return errors.New("--wait must be positive")
	case c.For < time.Second || c.For > 5*time.Minute:
		return errors.New("--for takes 1s to 5m")
	}
	return nil
}

func (c *selftestCommand) Run(ctx context.Context, in *invocation) error {
	cfg, err := config.Load(c.Config)
	if err != nil {
		return err
	}
	o := selftest.Options{Config: cfg, Interfaces: c.Interfaces, Wait: c.Wait, Duration: c.For, Progress: func(step string) {
		if !c.JSON {
			fmt.Fprintln(in.errs, step)
		}
	}}
	if len(o.Interfaces) == 0 {
		o.Interfaces = []string{cfg.Interface}
	}
	results, err := selftest.Run(ctx, o)
	if err != nil {
		return err
	}
	var findings []doctor.Finding
	for _, r := range results {
		findings = append(findings, r.Checks...)
	}
	if c.JSON {
		err = writeJSON(in.out, struct {
			OK    bool              `json:"ok"`
			Cards []selftest.Result `json:"cards"`
		}{failed(findings) == nil, results})
	} else {
		err = checklist(findings).writeTo(in.out)
	}
	return cmp.Or(err, failed(findings))
}
