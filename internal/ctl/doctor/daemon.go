package doctor

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
)

func (c *checker) neighbors() []Finding {
	const check = "neighbors"
	if c.daemon == nil {
		return []Finding{{Warn, check, "they were not checked, since only the daemon listens to the air", "run doctor again once it answers"}}
	}
	// Strangers are a failure if no neighbour agrees with us: the fault is then likely ours.
	known, status := c.daemon.Schedule.Known, Warn
	if known == 0 {
		status = Fail
	}
	var findings []Finding
	for i := range min(len(c.daemon.Strangers), maxStrangers) {
		detail, cure := format.Stranger(&c.daemon.Strangers[i])
		findings = append(findings, Finding{status, check, detail, cure})
	}
	switch {
	case len(c.daemon.Strangers) > maxStrangers:
		return append(findings, Finding{status, check, fmt.Sprintf("%d more differ from us", len(c.daemon.Strangers)-maxStrangers), `list them with "cpsctl status --json"`})
	case findings != nil:
		return findings
	case c.cfg.MAC == config.CSMA:
		return []Finding{{OK, check, `mac = "csma" needs none`, ""}}
	case known == 0 && c.daemon.Position.Lat == nil:
		return []Finding{{Warn, check, "none can be located while this node has no position", "mend that first"}}
	case known == 0:
		return []Finding{{Warn, check, "none is heard", "if one is in range, compare the frequency and the width, since a node on another channel cannot be heard at all, and check the antennas"}}
	}
	return []Finding{{OK, check, fmt.Sprintf("%d known, and none that is heard differs from us in slots, channel or version", known), ""}}
}

// daemonFindings returns the daemon's own problems, less those that others already report.
func (c *checker) daemonFindings(statusErr error, others []Finding) []Finding {
	const check = "daemon"
	switch {
	case errors.Is(statusErr, control.ErrNoDaemon):
		return []Finding{{Warn, check, "cpsd is not running", `start it with "systemctl enable --now cpsd", or name its socket with --socket`}}
	case errors.Is(statusErr, fs.ErrPermission):
		return []Finding{{Warn, check, "this user may not ask cpsd", "run doctor with sudo, or join the group of the control socket"}}
	case statusErr != nil:
		return []Finding{{Fail, check, statusErr.Error(), `see "journalctl -u cpsd"`}}
	}
	s := c.daemon
	var findings []Finding
	if s.State == control.Sending {
		findings = append(findings, Finding{OK, check, "cpsd " + s.Version + " is " + format.State(s), ""})
	}
	for i, problem := range s.Problems {
		f := Finding{Warn, check, problem.Detail, cmp.Or(problem.Cure, "wait a few seconds, and run doctor again")}
		repeated := slices.ContainsFunc(others, func(o Finding) bool {
			return o.Detail == problem.Detail || problem.Reason == "gps_date" && o.Check == "fix" && o.Status != OK
		})
		if i == 0 && s.State != control.Sending {
			f.Detail = format.State(s) + ": " + f.Detail
			if problem.Reason != string(cps.Discovering) && problem.Reason != string(cps.NoSlot) && problem.Reason != string(cps.ClockSettling) {
				f.Status = Fail
			}
		} else if repeated || problem.Reason == format.StrangersReason {
			continue
		}
		findings = append(findings, f)
	}
	if c.keys > 0 && s.Beacons.Keys == 0 {
		findings = append(findings, Finding{Fail, check, "this node has a shared key, and cpsd runs without it", `run "systemctl restart cpsd"`})
	}
	if stale := c.staleKeys(); stale != nil {
		findings = append(findings, Finding{Warn, check, "it runs with other values than the file's for " + strings.Join(stale, ", "), `run "systemctl restart cpsd"`})
	}
	if s.Version != version.String() {
		findings = append(findings, Finding{Warn, check, "it is version " + s.Version + ", and cpsctl is " + version.String(), `after an upgrade, run "systemctl restart cpsd"`})
	}
	return findings
}

// staleKeys returns the keys whose values in the file differ from the daemon's.
// It compares only those that the status shows.
func (c *checker) staleKeys() []string {
	var keys []string
	cfg, s := &c.cfg, c.daemon
	for key, same := range map[string]bool{
		"interface": cfg.Interface == s.Radio.Interface, "frequency": cfg.Frequency == s.Radio.Frequency, "mac": string(cfg.MAC) == s.MAC,
		"radio.width": cfg.Radio.Width == s.Radio.Width, "radio.rate": cfg.Radio.Rate == s.Radio.Rate, "radio.power": cfg.Radio.Power == s.Radio.Power,
		"schedule.slot": cfg.Schedule.Slot == s.Schedule.Slot.Duration(), "schedule.election": cfg.Schedule.Election == s.Schedule.Election,
		"schedule.target": cfg.Schedule.Target == s.Schedule.Target, "schedule.range": cfg.Schedule.Range == s.Schedule.Range,
		"schedule.access": cfg.Schedule.Access == s.Schedule.Access || s.Schedule.Access == "",
	} {
		if c.configured && !same {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}
