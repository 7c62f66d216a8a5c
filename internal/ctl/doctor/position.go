package doctor

import (
	"context"
	"fmt"
	"time"

	"cpsd/gpsd"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
)

const (
	// listenFor is longer than the 2 s between the slowest receivers' reports.
	listenFor = 3 * time.Second
	// maxFixLag is a receiver's delay of up to a second, a leap second, and a margin.
	maxFixLag = 2500 * time.Millisecond
	// rollover is the span of GPS's ten-bit week number: 19.6 years.
	rollover = 1024 * 7 * 24 * time.Hour

	orStandStill = "; a node that stands still can set position.fixed instead"
)

func (p *patient) position(ctx context.Context) []Finding {
	if at := p.cfg.Position.Fixed; at != nil {
		return []Finding{{OK, "fix", fmt.Sprintf("the position is fixed at %.6f, %.6f, so no gpsd is needed", at.Lat, at.Lon), ""}}
	}
	if !p.configured && p.daemon != nil {
		// Only the daemon knows where its gpsd is. Its own findings follow.
		if at := p.daemon.Position; at.Lat != nil && at.Lon != nil {
			return []Finding{{OK, "fix", fmt.Sprintf("the daemon is at %.6f, %.6f (%s)", *at.Lat, *at.Lon, at.Source), ""}}
		}
		return []Finding{p.scheduleFault("fix", "the daemon has no position", "see its reason below")}
	}

	fix, state := listen(ctx, gpsd.Config{Address: p.cfg.Position.GPSD, Device: p.cfg.Position.Device})
	reports := Finding{OK, "gpsd", "gpsd at " + p.cfg.Position.GPSD + " has a receiver that reports", ""}
	switch {
	case fix != nil:
		return []Finding{reports, p.judgeFix(fix)}
	case state.Condition == gpsd.NoFix:
		return []Finding{reports, p.scheduleFault("fix", state.Detail, state.Cure+orStandStill)}
	}
	return []Finding{p.scheduleFault("gpsd", state.Detail, state.Cure+orStandStill)}
}

func listen(ctx context.Context, source gpsd.Config) (fix *gpsd.Fix, state gpsd.State) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer time.AfterFunc(listenFor, cancel).Stop()
	client := gpsd.NewClient(source)
	client.Run(ctx, func(f gpsd.Fix) {
		fix = &f
		cancel()
	})
	return fix, client.State()
}

func (p *patient) judgeFix(fix *gpsd.Fix) Finding {
	const check = "fix"
	lag := fix.Arrival.Sub(fix.Time)
	weeks := lag.Round(rollover)
	apart := "the receiver's time is " + format.Duration(control.SecondsOf(lag.Abs())) + " from the system's"
	switch {
	case fix.Time.IsZero() || lag.Abs() <= maxFixLag:
		return Finding{OK, check, fmt.Sprintf("the receiver %q is at %.6f, %.6f", fix.Device, fix.Lat, fix.Lon), ""}
	case weeks != 0 && (lag-weeks).Abs() < time.Minute:
		return Finding{Warn, check, fmt.Sprintf("the receiver's date is %.1f years off, by a rollover of its week number", weeks.Abs().Hours()/24/365.25),
			"its positions serve all the same; update its firmware, and do not let chrony take the date from it"}
	case p.cfg.Clock.Trust:
		return Finding{Warn, check, apart, `nothing, if this is a recording; else see "chronyc sources"`}
	}
	return p.scheduleFault(check, apart, `see "chronyc sources"; to play a recording, set clock.trust`)
}
