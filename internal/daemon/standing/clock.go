package standing

import (
	"cmp"
	"fmt"
	"time"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/clockcheck"
	"cpsd/internal/daemon/config"
)

// A clockWatch is what is remembered of the system clock.
type clockWatch struct {
	steps      uint64
	steppedAt  time.Time
	outvotedAt time.Time
	// leapAhead is the kernel's word at the last review.
	leapAhead bool
	kernel    clockcheck.Watch
}

// ClockStepped notes that a clock, which is named by what, has jumped.
func (s *Standing) ClockStepped(now time.Time, step time.Duration, what string) {
	s.clock.steps++
	s.clock.steppedAt = now
	way := "forwards"
	if step < 0 {
		way = "back"
	}
	if s.clock.leapAhead && step.Abs().Round(100*time.Millisecond) == time.Second {
		s.Note(now, "leap_second", "a leap second moved the clock "+way, "")
	} else {
		s.Note(now, "clock_stepped", fmt.Sprintf("%s stepped %s by %v", what, way, step.Abs().Round(10*time.Microsecond)),
			"if this recurs, let chrony slew the clock and not step it")
	}
}

// doubtClock has the node do without its system clock, or else mutes it.
func (f *findings) doubtClock(in *Facts, reason, detail, cure string) {
	if in.Config.Clock.Source == config.ClockAuto {
		f.doubt = cmp.Or(f.doubt, detail)
	} else {
		f.block(mute, reason, detail, cure+`; or set clock.source = "auto"`)
	}
}

// checkKernelClock finds that the kernel doubts the clock.
func (f *findings) checkKernelClock(in *Facts, watch *clockcheck.Watch) {
	switch v := watch.Judge(in.Config.Clock.MaxError); {
	case in.Config.Clock.Trust:
	case in.KernelErr != nil:
		f.doubtClock(in, "clock_unknown", "cannot ask the kernel how good the clock is: "+in.KernelErr.Error(),
			"allow cpsd the adjtimex system call, or set clock.trust")
	case v.Grade == clockcheck.Unsynchronized:
		f.doubtClock(in, "clock_unsynchronized", v.Detail, v.Cure)
	case v.Grade == clockcheck.Holdover:
		f.doubtClock(in, "clock_holdover", v.Detail, v.Cure)
	case v.Grade == clockcheck.Inaccurate:
		f.doubtClock(in, "clock_error", v.Detail, v.Cure)
	case v.Grade == clockcheck.Unverified && in.Config.Clock.Source == config.ClockAuto:
		f.doubt = v.Detail
	case v.Grade == clockcheck.Unverified:
		f.warn("clock_unverified", v.Detail, v.Cure)
	}
}

// checkVote finds that the neighbours' clocks disagree with ours.
func (f *findings) checkVote(in *Facts, watch *clockWatch) {
	core, clock := &in.Core, &in.Config.Clock
	if clock.Source == config.ClockAuto && !clock.Trust { // a clock can be wrong and not know it
		if core.Silence == cps.ClockDisagrees {
			watch.outvotedAt = in.Now
		}
		if !watch.outvotedAt.IsZero() && in.Now.Sub(watch.outvotedAt) < outvotedTime {
			f.doubt = cmp.Or(f.doubt, "the neighbours' good clocks have outvoted it")
		}
	}
	if core.Silence != cps.ClockDisagrees && core.ClockDissenters == 0 {
		return
	}
	way := "ahead of"
	if core.ClockOffset < 0 {
		way = "behind"
	}
	detail := fmt.Sprintf("by their beacons, our clock is %v %s that of %s", core.ClockOffset.Abs().Round(10*time.Microsecond), way,
		format.Count(core.ClockDissenters, "neighbour"))
	if core.Silence == cps.ClockDisagrees {
		f.block(unscheduled, string(cps.ClockDisagrees), detail+", and we yield", "see `chronyc sources` here and there: a clock kept by NMEA alone needs PPS, and a pulse over USB is late")
	} else {
		f.warn("neighbor_clock", detail+", and we carry on", "see `chronyc sources` on the nodes that `cpsctl doctor` names")
	}
}
