// Package doctor owns the examination of a node: all that must be right before
// it sends, each with its cure. It changes nothing, and needs no daemon,
// configuration or privilege, though it sees more with them.
package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
)

// A Status grades a finding.
type Status string

// The grades.
const (
	OK   Status = "OK"
	Warn Status = "WARN" // the node can send, or the check could not be made
	Fail Status = "FAIL" // it cannot, or not with its guarantee
)

// A Finding is the result of one check.
type Finding struct {
	Status Status `json:"status"`
	Check  string `json:"check"`
	Detail string `json:"detail"`
	Cure   string `json:"cure,omitempty"`
}

// A patient is the node under examination.
type patient struct {
	cfg config.Config
	// configured says that cfg is from a file, and not defaults or the daemon's word.
	configured bool
	// daemon is nil if none answers.
	daemon *control.Status
}

// Examine makes every check. An empty file or socket stands for the usual one.
func Examine(ctx context.Context, file, socket string) []Finding {
	var p patient
	findings := p.readConfig(file)
	asked := p.ask(ctx, cmp.Or(socket, p.cfg.Control.Socket))
	findings = slices.Concat(findings, p.radios(), []Finding{p.privileges()}, p.position(ctx), []Finding{p.clock(), p.wakes()}, p.neighbors())
	return append(findings, p.daemonFindings(asked, findings)...)
}

func (p *patient) readConfig(named string) []Finding {
	path := cmp.Or(named, config.DefaultPath)
	cfg, err := config.Load(path)
	if err == nil {
		p.cfg, p.configured = cfg, true
		if _, err = cfg.Keys(); errors.Is(err, fs.ErrPermission) {
			return []Finding{{Warn, "config", path + " is valid, but this user cannot read its key file", "run doctor with sudo to check that too"}}
		} else if err == nil {
			return []Finding{{OK, "config", path + " is valid", ""}}
		}
	} else {
		p.cfg = config.Default()
		p.cfg.Interface, p.cfg.Frequency = "", 0 // any card, and any channel that it may use
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return []Finding{{Warn, "config", "this user cannot read " + path, "run doctor with sudo"}}
	case named == "" && !p.configured && errors.Is(err, fs.ErrNotExist):
		return []Finding{{Warn, "config", "there is no " + path, `name a file with --config, or make one with "cpsctl default-config"`}}
	}
	var findings []Finding
	for fault := range strings.SplitSeq(err.Error(), "\n") {
		findings = append(findings, Finding{Fail, "config", fault, "mend that, and run doctor again"})
	}
	return findings
}

// ask fetches the daemon's status. With no file, what the daemon runs with is checked.
func (p *patient) ask(ctx context.Context, socket string) error {
	s, err := control.Client{Socket: socket}.Status(ctx)
	if err != nil {
		return err
	}
	if p.daemon = &s; !p.configured {
		c := &p.cfg
		c.Interface, c.Frequency, c.MAC, c.Clock.Trust = s.Radio.Interface, s.Radio.Frequency, config.MAC(s.MAC), s.Clock.Trusted
		c.Radio.Width, c.Radio.Rate, c.Radio.Power = s.Radio.Width, s.Radio.Rate, s.Radio.Power
		c.Radio.ControlInterface, c.Radio.ControlFrequency = s.Radio.ControlInterface, s.Radio.ControlFrequency
		c.Schedule.Slot, c.Testbed.Stretch = s.Schedule.Slot.Duration(), max(s.Schedule.Stretch, 1)
	}
	return nil
}

// scheduleFault grades what only the schedule needs: plain 802.11p does without.
func (p *patient) scheduleFault(check, detail, cure string) Finding {
	if p.cfg.MAC == config.CSMA {
		return Finding{Warn, check, fmt.Sprintf("%s, which mac = %q does not mind", detail, config.CSMA), cure}
	}
	return Finding{Fail, check, detail, cure}
}
