package doctor

import (
	"context"
	"slices"
	"strings"
	"time"

	"cpsd/internal/cli/format"
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/clockcheck"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/tdma"
)

func (c *checker) clock(ctx context.Context) Finding {
	const check = "clock"
	if c.cfg.Clock.Trust {
		return Finding{OK, check, "it is not checked, since clock.trust is set", ""}
	}
	if c.daemon != nil && c.daemon.Clock.Doubt != "" {
		return Finding{OK, check, "slot time is " + format.SlotTime(&c.daemon.Clock) + ". The system clock is not used: " + c.daemon.Clock.Doubt, ""}
	}
	var watch clockcheck.Watch
	for start := time.Now(); ; time.Sleep(clockPoll) {
		kernel, err := tdma.ReadKernelClock()
		if err != nil {
			return Finding{Warn, check, "cannot ask the kernel how good it is: " + err.Error(), "run doctor where adjtimex is allowed"}
		}
		watch.Observe(time.Now(), kernel)
		switch v := c.withDaemons(watch.Judge(c.cfg.Clock.MaxError)); {
		case v.Grade == clockcheck.Good:
			return Finding{OK, check, v.Detail, ""}
		case c.cfg.Clock.Source == config.ClockAuto:
			return Finding{OK, check, "slot time will be agreed over the air, since " + v.Detail, ""}
		case v.Grade != clockcheck.Unverified:
			return c.scheduleFault(check, v.Detail, v.Cure)
		case time.Since(start) > clockTimeout || ctx.Err() != nil:
			return Finding{Warn, check, v.Detail, v.Cure}
		}
	}
}

// withDaemons gives way to the daemon's verdict where it takes a history to tell, since the daemon has watched for longer.
func (c *checker) withDaemons(own clockcheck.Verdict) clockcheck.Verdict {
	if c.daemon == nil || own.Grade == clockcheck.Inaccurate || own.Grade == clockcheck.Unsynchronized {
		return own
	}
	for _, p := range c.daemon.Problems {
		if p.Reason == "clock_error" || p.Reason == "clock_holdover" {
			return clockcheck.Verdict{Grade: clockcheck.Inaccurate, Detail: p.Detail, Cure: p.Cure}
		}
	}
	if own.Grade != clockcheck.Good && c.daemonPassesClock() {
		return clockcheck.Verdict{Grade: clockcheck.Good, Detail: "the daemon, which has seen its updates, finds it good"}
	}
	return own
}

// daemonPassesClock says that a daemon checks the clock and finds nothing wrong with it.
func (c *checker) daemonPassesClock() bool {
	s := c.daemon
	return s.Version == version.String() && s.MAC == string(config.CPS) && !s.Clock.Trusted &&
		s.Clock.Error != nil && s.Clock.Error.Duration() <= c.cfg.Clock.MaxError &&
		!slices.ContainsFunc(s.Problems, func(p control.Problem) bool { return strings.HasPrefix(p.Reason, "clock_un") })
}
