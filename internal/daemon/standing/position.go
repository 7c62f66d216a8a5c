package standing

import (
	"fmt"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/daemon/receive"
)

// noteBadFixes notes that the core has rejected a fix, unless a step of the clock put it out of order.
func (s *Standing) noteBadFixes(in *Facts) {
	bad := in.Core.Rejected[cps.BadFix]
	if bad != s.badFixes && in.Now.Sub(s.clock.steppedAt) > in.Clock.Real(stepGrace) {
		s.Note(in.Now, "position_jumped", "a fix was far from the one before, or out of order, and was set aside",
			"if this recurs, check the antenna's view of the sky with `cpsctl gps`")
	}
	s.badFixes = bad
}

// poorFix is the reason for fixes that come and are not good enough.
const poorFix = "poor_fix"

// checkPosition finds what is wrong with the position and its source.
func (f *findings) checkPosition(in *Facts) {
	gps, reason := in.GPS, string(in.GPS.Condition)
	// After a stall gpsd seems quiet only because we have not read its reports.
	faulty := gps.Condition != gpsd.Fixed && (gps.Condition != gpsd.Quiet || !in.Stalled)
	if gps.Condition == gpsd.Fixed && in.Flaw != (receive.Flaw{}) {
		faulty, reason, gps.Detail, gps.Cure = true, poorFix, in.Flaw.Detail, in.Flaw.Cure
	}
	switch lost := in.Core.Silence == cps.NoPosition; {
	case gps.Condition == gpsd.Starting:
		f.block(unscheduled, string(cps.NoPosition), gps.Detail, "")
	case faulty && lost:
		f.block(unscheduled, reason, gps.Detail, gps.Cure+"; a node that stands still can set position.fixed instead")
	case faulty:
		f.warn(reason, fmt.Sprintf("%s; coasting on the last fix for up to %v", gps.Detail, in.Clock.Real(in.Config.Position.Coast)), gps.Cure)
	case lost:
		f.block(unscheduled, string(cps.NoPosition), "no usable fix has come, or none lately", "if this lasts, see what `cpsctl gps` prints")
	}
}

// checkDate compares the receiver's date with the system's.
func (f *findings) checkDate(in *Facts) {
	off := in.DateError.Abs()
	switch rollovers := off.Round(receive.Rollover); {
	case off == 0:
	case rollovers != 0 && (off-rollovers).Abs() < maxLeapError:
		f.warn("gps_date", fmt.Sprintf("the receiver's date is %.1f years off, by a rollover of its week number; its positions are used all the same",
			rollovers.Hours()/24/365.25), "update its firmware, and do not let chrony take the date from it")
	case in.Config.Clock.Trust:
		f.warn("gps_date", fmt.Sprintf("the receiver's time is %v from the system's, so fixes are dated by their arrival", off.Round(time.Second)),
			"none is needed if this is a recording; else see `chronyc sources`")
	default:
		f.doubtClock(in, "clock_wrong", fmt.Sprintf("the system clock is %v from the receiver's time", off.Round(time.Second)),
			"see `chronyc sources`; to play a recording, set clock.trust")
	}
}
