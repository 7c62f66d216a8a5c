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

// mostStrangers keeps the report on a crowd to one screen.
const mostStrangers = 8

func (p *patient) neighbors() []Finding {
	const check = "neighbors"
	if p.daemon == nil {
		return []Finding{{Warn, check, "they were not checked, since only the daemon listens to the air", "run doctor again once it answers"}}
	}
	// With no other neighbour, it is likelier that this node is the odd one.
	known, grade := p.daemon.Schedule.Known, Warn
	if known == 0 {
		grade = Fail
	}
	var findings []Finding
	for i := range min(len(p.daemon.Strangers), mostStrangers) {
		detail, cure := format.Stranger(&p.daemon.Strangers[i])
		findings = append(findings, Finding{grade, check, detail, cure})
	}
	switch {
	case len(p.daemon.Strangers) > mostStrangers:
		return append(findings, Finding{grade, check, fmt.Sprintf("%d more differ from us", len(p.daemon.Strangers)-mostStrangers), `list them with "cpsctl status --json"`})
	case findings != nil:
		return findings
	case p.cfg.MAC == config.CSMA:
		return []Finding{{OK, check, `mac = "csma" needs none`, ""}}
	case known == 0 && p.daemon.Position.Lat == nil:
		return []Finding{{Warn, check, "none can be placed while this node has no position", "mend that first"}}
	case known == 0:
		return []Finding{{Warn, check, "none is heard", "if one is in range, compare the frequency and the width, since a node on another channel cannot be heard at all, and check the antennas"}}
	}
	return []Finding{{OK, check, fmt.Sprintf("%d known, and none that is heard differs from us in slots, channel or version", known), ""}}
}

// daemonFindings adds what the daemon says of itself, and no other check has said.
func (p *patient) daemonFindings(asked error, others []Finding) []Finding {
	const check = "daemon"
	switch {
	case errors.Is(asked, control.ErrNoDaemon):
		return []Finding{{Warn, check, "cpsd is not running", `start it with "systemctl enable --now cpsd", or name its socket with --socket`}}
	case errors.Is(asked, fs.ErrPermission):
		return []Finding{{Warn, check, "this user may not ask cpsd", "run doctor with sudo, or join the group of the control socket"}}
	case asked != nil:
		return []Finding{{Fail, check, asked.Error(), `see "journalctl -u cpsd"`}}
	}
	s := p.daemon
	var findings []Finding
	if s.State == control.Sending {
		findings = append(findings, Finding{OK, check, "cpsd " + s.Version + " is " + format.State(s), ""})
	}
	for i, problem := range s.Problems {
		f := Finding{Warn, check, problem.Detail, cmp.Or(problem.Cure, "wait a few seconds, and run doctor again")}
		said := slices.ContainsFunc(others, func(o Finding) bool {
			return o.Detail == problem.Detail || problem.Reason == "gps_date" && o.Check == "fix" && o.Status != OK
		})
		if i == 0 && s.State != control.Sending {
			f.Detail = format.State(s) + ": " + f.Detail
			if problem.Reason != string(cps.Discovering) && problem.Reason != string(cps.NoSlot) {
				f.Status = Fail
			}
		} else if said || problem.Reason == format.StrangersReason {
			continue
		}
		findings = append(findings, f)
	}
	if stale := p.staleKeys(); stale != nil {
		findings = append(findings, Finding{Warn, check, "it runs with other values than the file's for " + strings.Join(stale, ", "), `run "systemctl restart cpsd"`})
	}
	if s.Version != version.String() {
		findings = append(findings, Finding{Warn, check, "it is version " + s.Version + ", and cpsctl is " + version.String(), `after an upgrade, run "systemctl restart cpsd"`})
	}
	return findings
}

// staleKeys returns those of the keys that the status shows in which the file differs.
func (p *patient) staleKeys() []string {
	var keys []string
	c, s := &p.cfg, p.daemon
	for key, same := range map[string]bool{
		"interface": c.Interface == s.Radio.Interface, "frequency": c.Frequency == s.Radio.Frequency, "mac": string(c.MAC) == s.MAC,
		"radio.width": c.Radio.Width == s.Radio.Width, "radio.rate": c.Radio.Rate == s.Radio.Rate, "radio.power": c.Radio.Power == s.Radio.Power,
		"schedule.slot": c.Schedule.Slot == s.Schedule.Slot.Duration(), "schedule.election": c.Schedule.Election == s.Schedule.Election,
		"schedule.target": c.Schedule.Target == s.Schedule.Target, "schedule.range": c.Schedule.Range == s.Schedule.Range,
	} {
		if p.configured && !same {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}
