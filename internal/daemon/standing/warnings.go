package standing

import (
	"fmt"
	"math"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
)

// A note is a warning about something that happened once.
type note struct {
	control.Problem
	at time.Time
}

// notes has the latest note of each reason, oldest first.
type notes []note

// Note has the status show a warning for a while.
func (s *Standing) Note(now time.Time, reason, detail, cure string) {
	s.notes = slices.DeleteFunc(s.notes, func(n note) bool { return n.Reason == reason })
	s.notes = append(s.notes, note{control.Problem{Reason: reason, Detail: detail, Cure: cure}, now})
}

func (all notes) recent(now time.Time) (recent []control.Problem) {
	for _, n := range all {
		if now.Sub(n.at) <= noteTime {
			recent = append(recent, n.Problem)
		}
	}
	return recent
}

// A lossWatch holds the counts of a moment ago, to tell recent losses from old ones.
type lossWatch struct {
	at           time.Time
	frames       control.Frames
	beacons      control.Beacons
	missedInARow uint64
}

func (s *Standing) noteLosses(in *Facts) {
	if elapsed := in.Now.Sub(s.losses.at); elapsed >= lossInterval {
		s.noteLostFrames(in, elapsed)
		s.noteMissedBeacons(in)
		s.losses.at, s.losses.frames, s.losses.beacons = in.Now, in.Frames, in.Beacons
	}
}

func (s *Standing) noteMissedBeacons(in *Facts) {
	was, is, missed := &s.losses.beacons, &in.Beacons, &s.losses.missedInARow
	if is.Sent > was.Sent || s.found.muted() {
		*missed = 0
	} else if *missed += is.Missed - was.Missed; is.Missed > was.Missed && *missed >= maxMissedBeacons {
		s.Note(in.Now, "beacons_missed", fmt.Sprintf("%d beacons in a row have missed their slots, so the node can claim no more and neighbours will forget it", *missed),
			"look for what holds up this machine or the radio: see `cpsctl doctor`")
	}
}

func (s *Standing) noteLostFrames(in *Facts, elapsed time.Duration) {
	was, is, tap := &s.losses.frames, &in.Frames, in.Config.TAP.Name
	dropped := func(reason string) uint64 { return is.Dropped[reason] - was.Dropped[reason] }
	perSecond := func(count uint64) float64 { return math.Ceil(float64(count) / elapsed.Seconds()) }

	if lost := dropped("queue_full") + dropped("tap_overflow"); lost > 0 && s.state != control.Silent {
		s.Note(in.Now, "overloaded", fmt.Sprintf("applications offer more than the node can send: %.0f frames a second overflow the queue", perSecond(lost)),
			"send less, or set queue.replace if only the newest frame matters")
	}
	if late := is.SlotsSkipped - was.SlotsSkipped + is.Escaped - was.Escaped; late > 1 && framesPerLateSlot*late > is.Sent-was.Sent {
		s.Note(in.Now, "late_wakes", fmt.Sprintf("the gate was too late for %.0f slots in a second", perSecond(late)),
			"see `cpsctl doctor`; a longer slot or shorter frames leave it more time")
	}
	if dropped("too_long") > 0 {
		s.Note(in.Now, "frames_too_long", fmt.Sprintf("frames are offered that do not fit a slot, which holds %d bytes", in.Config.Timing().MTU()),
			"leave the MTU of "+tap+" as cpsd sets it, or choose a longer slot")
	}
	if dropped("radio_refused") > 0 && s.radios[0] == nil {
		s.Note(in.Now, "radio_refuses", "the kernel refuses frames for the radio, whose queue is full or whose link has just gone down", "if this lasts, send less")
	}
	if is.Discarded["tap_down"] > was.Discarded["tap_down"] {
		s.Note(in.Now, "tap_down", "frames are heard, and "+tap+" does not take them", "run `ip link set "+tap+" up`")
	}
}

// neighbourWarnings returns the warnings about links and strangers, which change nothing at the gate.
func neighbourWarnings(links control.LinkCounts, strangers []control.Stranger) []control.Problem {
	var f findings
	if short := links.Below + links.Unattainable; short > 0 {
		detail := fmt.Sprintf("delivery is below the target on %s into this node", format.Count(short, "link"))
		if links.Unattainable > 0 {
			detail += fmt.Sprintf(", and on %d of them no larger region would help", links.Unattainable)
		}
		if links.Obstructed > 0 {
			detail += fmt.Sprintf("; obstruction explains %d", links.Obstructed)
		}
		f.warn("links_below_target", detail, "see `cpsctl links`; look for an obstacle, noise, or plain 802.11p stations")
	}
	for _, s := range strangers {
		// Another clock and a shared address have warnings of their own.
		if s.Reason != cps.OtherClock && s.Reason != cps.OwnAddress {
			detail, cure := format.Stranger(&s)
			f.warn(format.StrangersReason, detail, cure)
			break
		}
	}
	return f.warnings
}
