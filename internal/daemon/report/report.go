// Package report owns what the daemon says of itself: the status, the log, and
// systemd's status line and watchdog. Nothing in it changes what is sent.
package report

import (
	"fmt"
	"log/slog"
	"strings"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
)

const (
	// lingerTime is how long a problem must stay away to count as ended. Tuned:
	// shorter lets one that comes and goes fill the log, longer hides its return.
	lingerTime = 3 * time.Second
	// feedsPerTimeout is how often the watchdog may be fed within its timeout.
	// Tuned: sd_watchdog_enabled(3) advises 2, and more leave room for late rounds.
	feedsPerTimeout = 8
)

// A Reporter writes each change of the status to the log and to systemd.
type Reporter struct {
	log     *slog.Logger
	state   control.State
	sending cps.Sending
	part    control.Seconds
	line    string
	// seen holds when each problem was last there.
	seen map[string]time.Time
	// watchdog is systemd's timeout, or zero. It was last fed at fedAt, after fedRounds.
	watchdog  time.Duration
	fedAt     time.Time
	fedRounds uint64
}

// New returns a reporter that has reported nothing.
func New(log *slog.Logger) *Reporter {
	watchdog, _ := systemd.SdWatchdogEnabled(false) // zero without one
	return &Reporter{log: log, seen: map[string]time.Time{}, watchdog: watchdog}
}

// Ready tells systemd that a start or a reload has ended.
func Ready() { notify(systemd.SdNotifyReady) }

// Reloading tells systemd that a reload has begun.
func Reloading() { notify(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec()) }

// Stopping tells systemd that the daemon is about to end.
func Stopping() { notify(systemd.SdNotifyStopping) }

// notify tells systemd, if it started us. A failure shows there, as a timeout.
func notify(message string) { _, _ = systemd.SdNotify(false, message) }

func notifyStatus(line string) { notify("STATUS=" + strings.ReplaceAll(line, "\n", "; ")) }

// FeedWatchdog feeds it only while plan.Counts.Rounds grows, so that systemd
// restarts a daemon whose planner or gate has hung.
func (r *Reporter) FeedWatchdog(now time.Time, rounds uint64) {
	if r.watchdog > 0 && rounds != r.fedRounds && now.Sub(r.fedAt) > r.watchdog/feedsPerTimeout {
		notify(systemd.SdNotifyWatchdog)
		r.fedAt, r.fedRounds = now, rounds
	}
}

// Report says what has changed since the last status.
func (r *Reporter) Report(s control.Status) {
	for _, p := range s.Problems {
		if _, known := r.seen[p.Reason]; !known {
			if p.Cure == "" {
				r.log.Info(p.Detail, "reason", p.Reason)
			} else {
				r.log.Warn(p.Detail, "reason", p.Reason, "cure", p.Cure)
			}
		}
		r.seen[p.Reason] = s.Time
	}
	for reason, at := range r.seen {
		if s.Time.Sub(at) > lingerTime {
			delete(r.seen, reason)
			r.log.Debug("no longer reported", "reason", reason)
		}
	}
	if s.State != r.state {
		r.state = s.State
		if s.Reason == "" {
			r.log.Info("now " + string(s.State))
		} else {
			r.log.Info("now "+string(s.State), "reason", s.Reason)
		}
	}
	r.reportAccess(&s.Schedule)
	if line := statusLine(s); line != r.line {
		r.line = line
		notifyStatus(line)
	}
}

func (r *Reporter) reportAccess(s *control.Schedule) {
	if s.Sending != r.sending && s.Sending != "" {
		r.log.Info("frames go "+format.Access(s), "sending", s.Sending)
	}
	if s.Part != r.part && s.Part > 0 {
		r.log.Debug("each claim holds " + format.Duration(s.Part))
	}
	r.sending, r.part = s.Sending, s.Part
}

func statusLine(s control.Status) string {
	if s.Reason != "" {
		p := s.Problems[0]
		return strings.TrimSuffix(fmt.Sprintf("%s: %s: %s", s.State, p.Detail, p.Cure), ": ")
	}
	line := fmt.Sprintf("%s on %s at %d MHz under %s, %s known", s.State, s.Radio.Interface, s.Radio.Frequency, s.MAC, format.Count(s.Schedule.Known, "vehicle"))
	if s.Schedule.Sending == cps.SendingOpen {
		line += ", at once"
	} else if s.Schedule.Sending != "" {
		line += ", in slots"
	}
	if len(s.Problems) > 0 {
		line += "; " + s.Problems[0].Detail
	}
	return line
}
