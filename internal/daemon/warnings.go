package daemon

import (
	"fmt"
	"math"
	"time"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
	"cpsd/ocb"
)

func (d *daemon) judgeRadios(f *findings) {
	for _, s := range d.radios {
		if leak := s.State().Leak; leak != "" {
			f.warn("radio_unfenced", leak, "")
		}
		if s.problem == nil {
			continue
		}
		effect := mute
		if s.problem.Cause == ocb.Stalled {
			effect = waiting // only a frame that leaves can end it
		} else if s == d.dataRadio() {
			effect |= barred
		}
		f.block(effect, "radio_"+string(s.problem.Cause), s.problem.Detail, s.problem.Cure)
	}
}

// judgeDaemon adds what does not stop the node, but costs it frames.
func (d *daemon) judgeDaemon(f *findings, now time.Time) {
	if err := d.gate.RealTime(); err != nil && d.scheduled() {
		f.warn("no_real_time", fmt.Sprintf("the gate has no real-time priority (%v), so a busy machine will miss slots", err),
			"run cpsd by its unit, or with CAP_SYS_NICE")
	}
	if d.reloadFault != nil {
		f.warnings = append(f.warnings, *d.reloadFault)
	}
	if elapsed := now.Sub(d.countedAt); elapsed >= time.Second {
		gate := d.gate.Counts()
		frames, beacons := d.frames(gate), d.beacons(gate)
		d.noteLostFrames(d.counted, frames, elapsed)
		d.noteMissedBeacons(d.countedBeacons, beacons)
		d.counted, d.countedBeacons, d.countedAt = frames, beacons, now
	}
}

// noteMissedBeacons speaks up once neighbours may be about to forget the node.
func (d *daemon) noteMissedBeacons(was, is control.Beacons) {
	const tooMany = 3
	if is.Sent > was.Sent || d.muted {
		d.missedInARow = 0
		return
	}
	if d.missedInARow += is.Missed - was.Missed; is.Missed > was.Missed && d.missedInARow >= tooMany {
		d.note("beacons_missed", fmt.Sprintf("%d beacons in a row have missed their slots, so the node can claim no more and neighbours will forget it", d.missedInARow),
			"look for what holds up this machine or the radio: see `cpsctl doctor`")
	}
}

func (d *daemon) noteLostFrames(was, is control.Frames, elapsed time.Duration) {
	dropped := func(reason string) uint64 { return is.Dropped[reason] - was.Dropped[reason] }
	perSecond := func(count uint64) float64 { return math.Ceil(float64(count) / elapsed.Seconds()) }

	if lost := dropped("queue_full") + dropped("tap_overflow"); lost > 0 && d.state != control.Silent {
		d.note("overloaded", fmt.Sprintf("applications offer more than the node can send: %.0f frames a second overflow the queue", perSecond(lost)),
			"send less, or set queue.replace if only the newest frame matters")
	}
	// One slot in a hundred costs no link its target.
	if late := is.SlotsSkipped - was.SlotsSkipped + is.Escaped - was.Escaped; late > 1 && 100*late > is.Sent-was.Sent {
		d.note("late_wakes", fmt.Sprintf("the gate was too late for %.0f slots in a second", perSecond(late)),
			"see `cpsctl doctor`; a longer slot or shorter frames leave it more time")
	}
	if n := dropped("too_long"); n > 0 {
		d.note("frames_too_long", fmt.Sprintf("frames are offered that do not fit a slot, which holds %d bytes", d.timing.MTU()),
			"leave the MTU of "+d.cfg.TAP.Name+" as cpsd sets it, or choose a longer slot")
	}
	if dropped("radio_refused") > 0 && d.dataRadio().problem == nil {
		d.note("radio_refuses", "the kernel refuses frames for the radio, whose queue is full or whose link has just gone down", "if this lasts, send less")
	}
	if is.Discarded["tap_down"] > was.Discarded["tap_down"] {
		d.note("tap_down", "frames are heard, and "+d.cfg.TAP.Name+" does not take them", "run `ip link set "+d.cfg.TAP.Name+" up`")
	}
}

// judgeNeighbours returns the warnings about links and strangers, which change nothing at the gate.
func judgeNeighbours(links control.LinkCounts, strangers []control.Stranger) []control.Problem {
	var f findings
	if short := links.Below + links.Unattainable; short > 0 {
		detail := fmt.Sprintf("delivery is below the target on %s into this node", format.Count(short, "link"))
		if links.Unattainable > 0 {
			detail += fmt.Sprintf(", and on %d of them no larger region would help", links.Unattainable)
		}
		f.warn("links_below_target", detail, "see `cpsctl links`; look for an obstacle, noise, or plain 802.11p stations")
	}
	for _, s := range strangers {
		// The vote on the clock and the shared address have words of their own.
		if s.Reason != cps.OtherClock && s.Reason != cps.OwnAddress {
			detail, cure := format.Stranger(&s)
			f.warn(format.StrangersReason, detail, cure)
			break
		}
	}
	return f.warnings
}
