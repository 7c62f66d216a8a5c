package daemon

import (
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
)

const (
	// noteTime is how long the status goes on showing something that happened once.
	noteTime = 10 * time.Second
	// forgetAfter, in slot time, is the longest outage after which the node
	// still knows who holds which slot, and its neighbours still know of its own.
	forgetAfter = 2 * time.Second
)

// An impact is what a problem does to sending.
type impact uint8

const (
	// waiting: data stays queued until a slot comes.
	waiting impact = 1 << iota
	// discovering: the same, unless the fallback sends it.
	discovering
	// unscheduled: data is dropped, unless the fallback sends it.
	unscheduled
	// mute: the same, and no beacon goes out either.
	mute
	// barred: data is dropped, whatever the fallback.
	barred
)

// findings gather what is wrong, in the order in which to mend it.
type findings struct {
	impact             impact
	blocking, warnings []control.Problem
}

func (f *findings) block(i impact, reason, detail, cure string) {
	f.impact |= i
	f.blocking = append(f.blocking, control.Problem{Reason: reason, Detail: detail, Cure: cure})
}

func (f *findings) warn(reason, detail, cure string) {
	f.warnings = append(f.warnings, control.Problem{Reason: reason, Detail: detail, Cure: cure})
}

// A verdict is whether the node may send, and why not.
type verdict struct {
	findings
	state control.State
	// muted stops all that is scheduled, since mutedAt. discarding drops data as it comes.
	muted, discarding bool
	mutedAt           time.Time

	notes []note
	// reloadFault is what the last reload could not do.
	reloadFault *control.Problem
	// The counts as of countedAt tell recent losses from old ones.
	counted        control.Frames
	countedBeacons control.Beacons
	countedAt      time.Time
	missedInARow   uint64
}

// A note is a warning about something that has passed.
type note struct {
	control.Problem
	at time.Time
}

func (d *daemon) note(reason, detail, cure string) {
	d.notes = slices.DeleteFunc(d.notes, func(n note) bool { return n.Reason == reason })
	d.notes = append(d.notes, note{control.Problem{Reason: reason, Detail: detail, Cure: cure}, time.Now()})
}

func (d *daemon) scheduled() bool { return d.cfg.MAC == config.CPS }

// review works out the verdict afresh, and sets the gate by it.
func (d *daemon) review() {
	now := time.Now()
	var f findings
	d.judgeRadios(&f)
	d.judgeClock(&f)
	if d.scheduled() {
		d.judgeDate(&f)
		if d.muted && f.impact&mute == 0 && now.Sub(d.mutedAt) > d.clock.Real(forgetAfter) {
			_ = d.renew(d.address) // the same settings have made a node before
		}
		s := d.coreStatus()
		d.judgePosition(&f, s)
		judgeVote(&f, s)
		judgeSchedule(&f, s)
	}
	d.judgeDaemon(&f, now)
	d.notes = slices.DeleteFunc(d.notes, func(n note) bool { return now.Sub(n.at) > noteTime })
	for _, n := range d.notes {
		f.warnings = append(f.warnings, n.Problem)
	}
	d.obey(f, now)
}

func (d *daemon) obey(f findings, now time.Time) {
	// A node that has fallen back stays so until it has a slot, or its messages would pause.
	fallback := d.cfg.Fallback == config.FallbackCSMA && f.impact&barred == 0 &&
		(f.impact&(discovering|unscheduled|mute) != 0 || d.state == control.Fallback)
	switch d.findings = f; {
	case len(f.blocking) == 0:
		d.state = control.Sending
	case fallback:
		d.state = control.Fallback
	default:
		d.state = control.Silent
	}

	muted := f.impact&mute != 0
	if muted && !d.muted {
		d.mutedAt = now
		d.gate.Revoke()
	}
	d.muted = muted
	d.discarding = d.state == control.Silent && f.impact&(unscheduled|mute|barred) != 0
	if d.discarding {
		d.gate.Flush()
	}
	d.gate.SetOpen(d.state == control.Fallback || !d.scheduled())
}

func judgeSchedule(f *findings, s cps.Status) {
	const shared = "another node in range has this node's MAC address"
	const cureShared = "give one of the radios another, with `ip link set INTERFACE address ADDRESS` while its cpsd is stopped"
	switch {
	case s.Silence == cps.DuplicateAddress:
		f.block(barred, string(cps.DuplicateAddress), shared+", and we yield", cureShared)
		return
	case len(f.blocking) > 0: // the next two follow from any other silence
	case s.Silence == cps.Discovering:
		f.block(discovering, string(s.Silence), "listening for neighbours before taking a slot", "")
	case s.Silence == cps.NoSlot:
		f.block(waiting, string(s.Silence), "no claim on a slot has come into force yet", "")
	}
	if s.AddressShared {
		f.warn(string(cps.DuplicateAddress), shared+", and we carry on", cureShared)
	}
}
