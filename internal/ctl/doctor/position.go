package doctor

import (
	"context"
	"fmt"
	"time"

	"cpsd/gpsd"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/receive"
)

const orFixedPosition = "; a node that stands still can set position.fixed instead"

func (c *checker) position(ctx context.Context) []Finding {
	if at := c.cfg.Position.Fixed; at != nil {
		return []Finding{{OK, "fix", fmt.Sprintf("the position is fixed at %.6f, %.6f, so no gpsd is needed", at.Lat, at.Lon), ""}}
	}
	if !c.configured && c.daemon != nil {
		// Only the daemon knows where its gpsd is. Its own findings follow.
		if at := c.daemon.Position; at.Lat != nil && at.Lon != nil {
			return []Finding{{OK, "fix", fmt.Sprintf("the daemon is at %.6f, %.6f (%s)", *at.Lat, *at.Lon, at.Source), ""}}
		}
		return []Finding{c.scheduleFault("fix", "the daemon has no position", "see its reason below")}
	}

	fix, state := firstFix(ctx, gpsd.Config{Address: c.cfg.Position.GPSD, Device: c.cfg.Position.Device})
	reports := Finding{OK, "gpsd", "gpsd at " + c.cfg.Position.GPSD + " has a receiver that reports", ""}
	switch {
	case fix != nil:
		return []Finding{reports, c.gradeFix(fix)}
	case state.Condition == gpsd.NoFix:
		return []Finding{reports, c.scheduleFault("fix", state.Detail, state.Cure+orFixedPosition)}
	}
	return []Finding{c.scheduleFault("gpsd", state.Detail, state.Cure+orFixedPosition)}
}

func firstFix(ctx context.Context, source gpsd.Config) (fix *gpsd.Fix, state gpsd.State) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer time.AfterFunc(fixTimeout, cancel).Stop()
	client := gpsd.NewClient(source)
	client.Run(ctx, func(f gpsd.Fix) {
		fix = &f
		cancel()
	})
	return fix, client.State()
}

func (c *checker) gradeFix(fix *gpsd.Fix) Finding {
	const check = "fix"
	lag := fix.Arrival.Sub(fix.Time)
	weeks := lag.Round(rollover)
	apart := "the receiver's time is " + format.Duration(control.SecondsOf(lag.Abs())) + " from the system's"
	switch flaw := receive.FlawOf(fix, &c.cfg); {
	case flaw != receive.Flaw{}:
		return c.scheduleFault(check, flaw.Detail, flaw.Cure)
	case fix.Time.IsZero() || lag.Abs() <= maxFixLag:
		return Finding{OK, check, fmt.Sprintf("the receiver %q is at %.6f, %.6f", fix.Device, fix.Lat, fix.Lon), ""}
	case weeks != 0 && (lag-weeks).Abs() < time.Minute:
		return Finding{Warn, check, fmt.Sprintf("the receiver's date is %.1f years off, by a rollover of its week number", weeks.Abs().Hours()/24/365.25),
			"its positions serve all the same; update its firmware, and do not let chrony take the date from it"}
	case c.cfg.Clock.Trust:
		return Finding{Warn, check, apart, `nothing, if this is a recording; else see "chronyc sources"`}
	case c.cfg.Clock.Source == config.ClockAuto:
		return Finding{Warn, check, apart, `slots will work all the same, and recordings have the wrong date; see "chronyc sources"`}
	}
	return c.scheduleFault(check, apart, `see "chronyc sources"; to play a recording, set clock.trust`)
}
