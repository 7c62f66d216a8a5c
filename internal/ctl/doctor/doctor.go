// Package doctor owns the checks of a node: all that must be right before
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

// A checker holds what is known of the node, for the checks to share.
type checker struct {
	cfg config.Config
	// configured says that cfg is from a file, not from the defaults or the daemon's status.
	configured bool
	// keys counts the shared keys that this user can read.
	keys int
	// daemon is nil if none answers.
	daemon *control.Status
}

// Examine makes every check. An empty file or socket stands for the usual one.
func Examine(ctx context.Context, file, socket string) []Finding {
	var c checker
	findings := c.readConfig(file)
	statusErr := c.fetchStatus(ctx, cmp.Or(socket, c.cfg.Control.Socket))
	findings = slices.Concat(findings, c.radios(), []Finding{c.privileges()}, c.position(ctx), []Finding{c.clock(ctx), c.wakes()}, c.neighbors())
	return append(findings, c.daemonFindings(statusErr, findings)...)
}

func (c *checker) readConfig(named string) []Finding {
	path := cmp.Or(named, config.DefaultPath)
	cfg, err := config.Load(path)
	if err == nil {
		c.cfg, c.configured = cfg, true
		var keys [][]byte
		keys, err = cfg.Keys()
		if c.keys = len(keys); errors.Is(err, fs.ErrPermission) {
			return []Finding{{Warn, "config", path + " is valid, but this user cannot read its key file", "run doctor with sudo to check that too"}}
		} else if err == nil {
			return []Finding{{OK, "config", path + " is valid", ""}}
		}
	} else {
		c.cfg = config.Default()
		c.cfg.Interface, c.cfg.Frequency = "", 0 // any card, and any channel that it may use
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return []Finding{{Warn, "config", "this user cannot read " + path, "run doctor with sudo"}}
	case named == "" && !c.configured && errors.Is(err, fs.ErrNotExist):
		return []Finding{{Warn, "config", "there is no " + path, `name a file with --config, or make one with "cpsctl default-config"`}}
	}
	var findings []Finding
	for fault := range strings.SplitSeq(err.Error(), "\n") {
		findings = append(findings, Finding{Fail, "config", fault, "mend that, and run doctor again"})
	}
	return findings
}

// fetchStatus asks the daemon for its status. If there is no file, it copies the
// daemon's settings into cfg, so that those are checked.
func (c *checker) fetchStatus(ctx context.Context, socket string) error {
	s, err := control.Client{Socket: socket}.Status(ctx)
	if err != nil {
		return err
	}
	if c.daemon = &s; !c.configured {
		cfg := &c.cfg
		cfg.Interface, cfg.Frequency, cfg.MAC, cfg.Clock.Trust = s.Radio.Interface, s.Radio.Frequency, config.MAC(s.MAC), s.Clock.Trusted
		cfg.Radio.Width, cfg.Radio.Rate, cfg.Radio.Power = s.Radio.Width, s.Radio.Rate, s.Radio.Power
		cfg.Radio.ControlInterface, cfg.Radio.ControlFrequency = s.Radio.ControlInterface, s.Radio.ControlFrequency
		cfg.Schedule.Slot, cfg.Testbed.Stretch = s.Schedule.Slot.Duration(), max(s.Schedule.Stretch, 1)
	}
	return nil
}

// scheduleFault returns a failure, or only a warning under mac = "csma", for a
// fault in something that only the schedule needs.
func (c *checker) scheduleFault(check, detail, cure string) Finding {
	if c.cfg.MAC == config.CSMA {
		return Finding{Warn, check, fmt.Sprintf("%s, which mac = %q does not mind", detail, config.CSMA), cure}
	}
	return Finding{Fail, check, detail, cure}
}
