package daemon

import (
	"fmt"
	"time"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/tdma"
)

const cureClock = "keep the clock with chrony from the receiver's PPS, and see `chronyc tracking`; where all nodes share one clock, set clock.trust"

// A timekeeper watches the system clock.
type timekeeper struct {
	steps     tdma.StepDetector
	stepCount uint64
	steppedAt time.Time
	// kernel is the kernel's last word on the clock, unless kernelErr.
	kernel    tdma.KernelClock
	kernelErr error
}

// stepped takes back what was planned by the clock as it was before a step.
func (d *daemon) stepped(step time.Duration, what string) {
	d.stepCount++
	d.steppedAt = time.Now()
	d.gate.Revoke()
	way := "forwards"
	if step < 0 {
		way = "back"
	}
	if d.kernel.LeapAhead && step.Abs().Round(100*time.Millisecond) == time.Second {
		d.note("leap_second", "a leap second moved the clock "+way, "")
	} else {
		d.note("clock_stepped", fmt.Sprintf("%s stepped %s by %v", what, way, step.Abs().Round(10*time.Microsecond)),
			"if this recurs, let chrony slew the clock and not step it")
	}
	d.gpsLag = 0 // measured against the clock as it was
	d.review()
}

// judgeClock adds what the kernel has against the clock.
func (d *daemon) judgeClock(f *findings) {
	d.kernel, d.kernelErr = d.host.kernelClock()
	if d.cfg.Clock.Trust || !d.scheduled() {
		return
	}
	switch limit := d.cfg.Clock.MaxError; {
	case d.kernelErr != nil:
		f.block(mute, "clock_unknown", "cannot ask the kernel how good the clock is: "+d.kernelErr.Error(),
			"allow cpsd the adjtimex system call, or set clock.trust")
	case d.kernel.Abandoned:
		f.block(mute, "clock_unsynchronized", "no program keeps the system clock, or it has just been set", cureClock)
	case d.kernel.Error > limit:
		f.block(mute, "clock_error", fmt.Sprintf("the clock may be %v off, and clock.max_error is %v", d.kernel.Error, limit), cureClock)
	}
}

// judgeVote adds what the neighbours have against the clock.
func judgeVote(f *findings, s cps.Status) {
	if s.Silence != cps.ClockDisagrees && s.ClockDissenters == 0 {
		return
	}
	way := "ahead of"
	if s.ClockOffset < 0 {
		way = "behind"
	}
	detail := fmt.Sprintf("by their beacons, our clock is %v %s that of %s", s.ClockOffset.Abs().Round(10*time.Microsecond), way,
		format.Count(s.ClockDissenters, "neighbour"))
	if s.Silence == cps.ClockDisagrees {
		f.block(unscheduled, string(cps.ClockDisagrees), detail+", and we yield", "see `chronyc sources` here and there: a clock kept by NMEA alone needs PPS")
	} else {
		f.warn("neighbor_clock", detail+", and we carry on", "see `chronyc sources` on the nodes that `cpsctl doctor` names")
	}
}
