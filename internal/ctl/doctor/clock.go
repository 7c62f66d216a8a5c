package doctor

import (
	"context"
	"slices"
	"strings"
	"time"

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
	// The daemon has watched the clock for longer.
	if c.daemon != nil {
		for _, p := range c.daemon.Problems {
			if p.Reason == "clock_error" || p.Reason == "clock_holdover" {
				return c.scheduleFault(check, p.Detail, p.Cure)
			}
		}
	}
	var watch clockcheck.Watch
	for start := time.Now(); ; time.Sleep(clockPoll) {
		kernel, err := tdma.ReadKernelClock()
		if err != nil {
			return Finding{Warn, check, "cannot ask the kernel how good it is: " + err.Error(), "run doctor where adjtimex is allowed"}
		}
		watch.Observe(time.Now(), kernel)
		switch v := watch.Judge(c.cfg.Clock.MaxError); {
		case v.Grade == clockcheck.Good:
			return Finding{OK, check, v.Detail, ""}
		case v.Grade != clockcheck.Unsynchronized && c.daemonPassesClock():
			return Finding{OK, check, "the daemon, which has seen its updates, finds it good", ""}
		case v.Grade != clockcheck.Unverified:
			return c.scheduleFault(check, v.Detail, v.Cure)
		case time.Since(start) > clockTimeout || ctx.Err() != nil:
			return Finding{Warn, check, v.Detail, v.Cure}
		}
	}
}

// daemonPassesClock says that a daemon checks the clock and finds nothing wrong with it.
func (c *checker) daemonPassesClock() bool {
	s := c.daemon
	return s != nil && s.Version == version.String() && s.MAC == string(config.CPS) && !s.Clock.Trusted &&
		s.Clock.Error != nil && s.Clock.Error.Duration() <= c.cfg.Clock.MaxError &&
		!slices.ContainsFunc(s.Problems, func(p control.Problem) bool { return strings.HasPrefix(p.Reason, "clock_un") })
}
