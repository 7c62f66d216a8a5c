package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
)

const (
	reviewInterval = 250 * time.Millisecond
	// lingerTime is how long a problem must stay away to count as ended, so that
	// one that comes and goes does not fill the log.
	lingerTime = 3 * time.Second
)

// supervise reviews the verdict, keeps the log and systemd informed, and
// reloads the configuration, until ctx ends.
func (d *daemon) supervise(ctx context.Context, reloads <-chan os.Signal) {
	ticker := time.NewTicker(reviewInterval)
	defer ticker.Stop()
	watchdog, _ := systemd.SdWatchdogEnabled(false) // zero without one
	var fedAt time.Time
	var fedBeats, beats uint64
	r := reporter{log: d.log, seen: map[string]time.Time{}}
	r.report(d.Status())
	notify(systemd.SdNotifyReady)
	for {
		select {
		case <-ctx.Done():
			notify(systemd.SdNotifyStopping)
			d.log.Info("stopping")
			return
		case <-reloads:
			notify(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec())
			d.reload()
			notify(systemd.SdNotifyReady)
		case <-ticker.C:
		}
		d.locked(func() { beats = d.beats })
		r.report(d.Status())
		// The watchdog is fed only while the planner and the gate's thread both run.
		if watchdog > 0 && beats != fedBeats && time.Since(fedAt) > watchdog/8 {
			notify(systemd.SdNotifyWatchdog)
			fedAt, fedBeats = time.Now(), beats
		}
	}
}

// notify tells systemd, if it started us. A failure shows there, as a timeout.
func notify(message string) { _, _ = systemd.SdNotify(false, message) }

func notifyStatus(line string) { notify("STATUS=" + strings.ReplaceAll(line, "\n", "; ")) }

// A reporter writes each change of the status to the log and to systemd.
type reporter struct {
	log   *slog.Logger
	state control.State
	line  string
	// seen holds when each problem was last there.
	seen map[string]time.Time
}

func (r *reporter) report(s control.Status) {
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
	if line := statusLine(s); line != r.line {
		r.line = line
		notifyStatus(line)
	}
}

func statusLine(s control.Status) string {
	if s.Reason != "" {
		p := s.Problems[0]
		return strings.TrimSuffix(fmt.Sprintf("%s: %s: %s", s.State, p.Detail, p.Cure), ": ")
	}
	line := fmt.Sprintf("%s on %s at %d MHz under %s, %s known", s.State, s.Radio.Interface, s.Radio.Frequency, s.MAC, format.Count(s.Schedule.Known, "vehicle"))
	if len(s.Problems) > 0 {
		line += "; " + s.Problems[0].Detail
	}
	return line
}
