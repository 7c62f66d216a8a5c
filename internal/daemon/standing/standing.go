// Package standing owns whether the node may send, why not, and every warning.
// It is given facts and events, and returns orders for the planner. It has no
// I/O, reads no clock, and is not safe for concurrent use.
package standing

import (
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/plan"
	"cpsd/internal/daemon/receive"
	"cpsd/ocb"
	"cpsd/tdma"
)

// Facts are what a review goes by.
type Facts struct {
	Now    time.Time
	Config *config.Config
	Clock  tdma.Clock
	Core   cps.Status
	// Leaks has each radio's ocb.State.Leak.
	Leaks []string
	// Wrapped is the data radio's ocb.State.Wrapped, and DeepSleep the error of cpuidle's Limit.
	Wrapped   string
	DeepSleep error
	// Kernel is the kernel's view of the system clock, unless KernelErr.
	Kernel    tdma.KernelClock
	KernelErr error
	// GPS is gpsd's state, and DateError and Flaw are those of receive.Fixes.
	GPS       gpsd.State
	DateError time.Duration
	Flaw      receive.Flaw
	// Stalled is plan.Planner.Stalled, and RealTime tdma.Gate.RealTime.
	Stalled  bool
	RealTime error
	Frames   control.Frames
	Beacons  control.Beacons
}

func (in *Facts) scheduled() bool { return in.Config.MAC == config.CPS }

// An impact is what a problem does to sending.
type impact uint8

const (
	waiting     impact = 1 << iota // data stays queued until a slot comes
	discovering                    // the same, unless the fallback sends it
	unscheduled                    // data is dropped, unless the fallback sends it
	mute                           // the same, and no beacon is sent either
	barred                         // data is dropped, whatever the fallback
)

// findings are what is wrong, in the order in which to mend it.
type findings struct {
	impact             impact
	blocking, warnings []control.Problem
	// doubt says why the system clock is not used, if the node does without it.
	doubt string
}

func (f *findings) block(i impact, reason, detail, cure string) {
	f.impact |= i
	f.blocking = append(f.blocking, control.Problem{Reason: reason, Detail: detail, Cure: cure})
}

func (f *findings) warn(reason, detail, cure string) {
	f.warnings = append(f.warnings, control.Problem{Reason: reason, Detail: detail, Cure: cure})
}

func (f *findings) muted() bool { return f.impact&mute != 0 }

// A Standing is the result of the last review, and what has happened lately. The zero value is ready for use.
type Standing struct {
	state   control.State
	found   findings
	mutedAt time.Time
	// radios has the problem of the data radio, and of the control radio.
	radios [2]*ocb.Problem
	// reload is what the last reload could not do.
	reload findings
	notes  notes
	clock  clockWatch
	losses lossWatch
	slots  slotWatch
	// badFixes is the core's count at the last review.
	badFixes uint64
}

// MustRestart says that the node may send again after being mute for too long
// to trust what it knows. Restart the core, then, before the Review.
func (s *Standing) MustRestart(in *Facts) bool {
	if !in.scheduled() || !s.found.muted() || in.Now.Sub(s.mutedAt) <= in.Clock.Real(maxMute) {
		return false
	}
	f := s.checkHost(in)
	return !f.muted()
}

// checkHost finds what is wrong outside the core, which includes all that can mute the node.
func (s *Standing) checkHost(in *Facts) (f findings) {
	f.checkRadios(s.radios[:], in.Leaks)
	f.checkUnicast(in.Wrapped)
	if in.KernelErr == nil {
		s.clock.kernel.Observe(in.Now, in.Kernel)
	}
	if in.scheduled() {
		f.checkKernelClock(in, &s.clock.kernel)
		f.checkDate(in)
	}
	return f
}

// Review works out the standing afresh, and returns the orders that follow from it.
func (s *Standing) Review(in *Facts) plan.Orders {
	f := s.checkHost(in)
	if in.scheduled() {
		s.noteBadFixes(in)
		f.checkPosition(in)
		f.checkVote(in, &s.clock)
		f.checkSchedule(&in.Core)
		f.checkRealTime(in.RealTime)
		f.checkSleep(in.DeepSleep)
	}
	s.noteLosses(in)
	s.clock.leapAhead = in.Kernel.LeapAhead
	s.slots.observe(in, s.radios != [2]*ocb.Problem{})

	// A node that has fallen back stays so until it has a slot, or its messages would pause.
	fallback := s.slots.allowsFallback(in) && f.impact&barred == 0 &&
		(f.impact&(discovering|unscheduled|mute) != 0 || s.state == control.Fallback)
	switch {
	case len(f.blocking) == 0:
		s.state = control.Sending
	case fallback:
		s.state = control.Fallback
	default:
		s.state = control.Silent
	}
	if s.state == control.Silent && f.impact&(unscheduled|mute) != 0 && f.impact&barred == 0 && f.blocking[0].Cure != "" {
		f.blocking[0].Cure += fallbackHint[in.Config.Fallback]
	}
	if f.muted() && !s.found.muted() {
		s.mutedAt = in.Now
	}
	s.found = f
	return plan.Orders{
		PoorClock: f.doubt != "",
		Mute:      f.muted() || !in.scheduled(),
		Discard:   s.state == control.Silent && f.impact&(unscheduled|mute|barred) != 0,
		Open:      s.state == control.Fallback || !in.scheduled(),
		// Urgent frames keep to no slot anyway, so they need no position and no clock.
		UrgentPasses: in.Config.Fallback == config.FallbackAuto && in.scheduled() && f.impact&barred == 0,
	}
}

// Describe adds the standing to a status that has its time, links and strangers. It changes nothing else.
func (s *Standing) Describe(status *control.Status) {
	status.State, status.Clock.Steps, status.Clock.Doubt = s.state, s.clock.steps, s.found.doubt
	if estimate, given := s.clock.kernel.Estimate(); given {
		status.Clock.Error = new(control.SecondsOf(estimate))
	}
	// The core's choice counts only while frames go by it, or wait for their first slot.
	if status.MAC == string(config.CSMA) || s.state == control.Fallback || s.found.impact&^waiting != 0 {
		status.Schedule.Sending, status.Schedule.Part = "", 0
	}
	if len(s.found.blocking) > 0 {
		status.Reason = s.found.blocking[0].Reason
	}
	status.Problems = slices.Concat(s.found.blocking, s.found.warnings, s.reload.warnings,
		s.notes.recent(status.Time), neighbourWarnings(status.Links, status.Strangers))
}

func (f *findings) checkSchedule(core *cps.Status) {
	const shared = "another node in range has this node's MAC address"
	const cureShared = "give one of the radios another, with `ip link set INTERFACE address ADDRESS` while its cpsd is stopped"
	switch {
	case core.Silence == cps.DuplicateAddress:
		f.block(barred, string(cps.DuplicateAddress), shared+", and we yield", cureShared)
		return
	case len(f.blocking) > 0: // the rest follow from any other silence
	case core.Silence == cps.Discovering:
		f.block(discovering, string(core.Silence), "listening for neighbours before sending", "")
	case core.Silence == cps.ClockSettling:
		f.block(waiting, string(core.Silence), "taking up the neighbours' slot time", "")
	case core.Silence == cps.NoSlot:
		f.block(waiting, string(core.Silence), "no claim on a slot has come into force yet", "")
	}
	if core.WrongMap {
		f.warn("map_wrong", "the map is set aside, as it has no building within 5 km, or vehicles drive through its buildings; the node learns where the walls are",
			"check that position.map is of this town, in WGS 84")
	}
	if core.AddressShared {
		f.warn(string(cps.DuplicateAddress), shared+", and we carry on", cureShared)
	}
}
