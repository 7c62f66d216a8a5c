package daemon

import (
	"fmt"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/unit"
)

const (
	// maxFixLag is how far a fix's time may be from its arrival. Receivers take
	// up to a second, and in a leap second the clocks differ by one more.
	maxFixLag = 2500 * time.Millisecond
	// Old fixes come in a burst after gpsd or we have been held up. Those that
	// go on coming for longer than backlogTime are new, and wrongly dated.
	backlogTime = 500 * time.Millisecond
	// standInterval, in slot time, is the time between the fixes of a fixed position.
	standInterval = 250 * time.Millisecond
	// rollover is the span of GPS's ten-bit week number: 19.6 years.
	rollover = 1024 * 7 * 24 * time.Hour
)

// A locator feeds the core with fixes.
type locator struct {
	// gpsLag is how far the last fix's time was behind the system clock.
	gpsLag time.Duration
	// oddSince is when fixes began to come whose times are too far off.
	oddSince time.Time
	// badFixes is the core's count at the last review.
	badFixes uint64
}

func (d *daemon) takeFix(fix gpsd.Fix) {
	d.mu.Lock()
	defer d.mu.Unlock()
	at := fix.Arrival
	if d.gpsLag = 0; !fix.Time.IsZero() {
		lag := fix.Arrival.Round(0).Sub(fix.Time)
		switch age := lag - lag.Round(rollover); {
		case age.Abs() <= maxFixLag:
			at, d.oddSince = at.Add(-max(age, 0)), time.Time{}
		case d.oddSince.IsZero():
			d.oddSince = fix.Arrival
			return
		case fix.Arrival.Sub(d.oddSince) < backlogTime:
			return
		}
		d.gpsLag = lag
	}
	d.node.Locate(cps.Fix{
		At: d.clock.At(unit.InstantOf(at)), Position: cps.Position{Lat: fix.Lat, Lon: fix.Lon},
		Speed: fix.Speed * unit.MetresPerSecond(d.clock.Stretch), HasSpeed: fix.HasSpeed, Track: fix.Track, HasTrack: fix.HasTrack,
	})
}

// standStill gives the core the fixed position, if there is one and it is due.
// It goes by the core's slot, so that no step of the clock can put it out of order.
func (d *daemon) standStill(slot unit.Slot) {
	at, place := slot.Start(d.timing.Slot), d.cfg.Position.Fixed
	if place != nil && at.Sub(d.stood).Abs() >= min(standInterval, d.cfg.Position.Coast/2) {
		d.stood = at
		d.node.Locate(cps.Fix{At: at, Position: *place, HasSpeed: true})
	}
}

// judgePosition adds what is wrong with the position and its source.
func (d *daemon) judgePosition(f *findings, s cps.Status) {
	if bad := s.Rejected[cps.BadFix]; bad != d.badFixes {
		d.badFixes = bad
		// After a step, fixes seem out of order through no fault of theirs.
		if time.Since(d.steppedAt) > d.clock.Real(2*waitOut) {
			d.note("position_jumped", "a fix was far from the one before, or out of order, and was set aside",
				"if this recurs, check the antenna's view of the sky with `cpsctl gps`")
		}
	}
	source := gpsd.State{Condition: gpsd.Fixed}
	if d.gps != nil {
		source = d.gps.State()
	}
	if source.Condition == gpsd.Quiet && d.behind(time.Now()) {
		source.Condition = gpsd.Fixed // it is we who have not listened
	}
	reason := string(source.Condition)
	switch faulty, lost := source.Condition != gpsd.Fixed, s.Silence == cps.NoPosition; {
	case source.Condition == gpsd.Starting:
		f.block(unscheduled, string(cps.NoPosition), source.Detail, "")
	case faulty && lost:
		f.block(unscheduled, reason, source.Detail, source.Cure+"; a node that stands still can set position.fixed instead")
	case faulty:
		f.warn(reason, fmt.Sprintf("%s; coasting on the last fix for up to %v", source.Detail, d.clock.Real(d.cfg.Position.Coast)), source.Cure)
	case lost:
		f.block(unscheduled, string(cps.NoPosition), "no usable fix has come yet", "if this lasts, see what `cpsctl gps` prints")
	}
}

// judgeDate compares the receiver's date with the system's.
func (d *daemon) judgeDate(f *findings) {
	weeks := d.gpsLag.Round(rollover)
	switch rest := (d.gpsLag - weeks).Abs(); {
	case d.gpsLag.Abs() <= maxFixLag:
	case weeks != 0 && rest < time.Minute: // such a receiver may have the leap seconds wrong too
		f.warn("gps_date", fmt.Sprintf("the receiver's date is %.1f years off, by a rollover of its week number; its positions are used all the same",
			weeks.Abs().Hours()/24/365.25), "update its firmware, and do not let chrony take the date from it")
	case d.cfg.Clock.Trust:
		f.warn("gps_date", fmt.Sprintf("the receiver's time is %v from the system's, so fixes are dated by their arrival", d.gpsLag.Abs().Round(time.Second)),
			"none is needed if this is a recording; else see `chronyc sources`")
	default:
		f.block(mute, "clock_wrong", fmt.Sprintf("the system clock is %v from the receiver's time", d.gpsLag.Abs().Round(time.Second)),
			"see `chronyc sources`; to play a recording, set clock.trust")
	}
}
