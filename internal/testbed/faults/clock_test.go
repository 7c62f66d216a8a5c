//go:build hwsim

//vm:options --icount

package faults_test

import (
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
	"cpsd/unit"
)

// The machine has one clock, so a real step befalls all three cars. One car's
// clock is moved by a reload of its clock.offset.
var clockFaults = []fault{
	{name: "all clocks step 1 ms forwards", saysAfter: "clock_stepped", strays: 1, cause: stepAll(time.Millisecond)},
	{name: "all clocks step 1 ms back", saysAfter: "clock_stepped", strays: 1, cause: stepAll(-time.Millisecond)},
	{name: "all clocks step 1 h forwards", saysAfter: "clock_stepped", strays: 1, cause: stepAll(time.Hour)},
	{name: "all clocks step 1 h back", saysAfter: "clock_stepped", strays: 1, cause: stepAll(-time.Hour)},
	{name: "a leap second", saysAfter: "leap_second", strays: 1, cause: leap},
	{name: "one clock steps 1 ms forwards", says: "clock_disagrees", effect: silences, cause: stepOne(time.Millisecond)},
	{name: "one clock steps 1 ms back", says: "clock_disagrees", effect: silences, cause: stepOne(-time.Millisecond)},
	{name: "one clock steps 1 h forwards", says: "clock_disagrees", effect: silences, cause: stepOne(time.Hour)},
	{name: "one clock steps 1 h back", says: "clock_disagrees", effect: silences, cause: stepOne(-time.Hour)},
	{name: "one clock is half a slot off", says: "clock_disagrees", effect: silences, cause: stepOne(slot / 2)},
	{name: "the kernel doubts the clock", says: "clock_error", effect: silences, cause: doubtClock, after: func(w *world) {
		w.reload(testbed.Settings{"clock.trust": true, "clock.source": nil})
	}},
	{name: "only two clocks disagree", says: "clock_disagrees", effect: stopsAll, cause: twoDisagree, before: func(w *world) {
		w.wall(100)
		w.Sleep(6 * time.Second) // for so long, the third's beacons have a vote
	}},
}

func (w *world) adjustClock(tx unix.Timex) {
	w.t.Helper()
	if _, err := unix.Adjtimex(&tx); err != nil {
		w.t.Fatal(err)
	}
}

func stepAll(step time.Duration) func(*world) func() {
	return func(w *world) func() {
		before := w.victim.Status().Clock.Steps
		w.adjustClock(unix.Timex{Modes: unix.ADJ_SETOFFSET, Time: unix.NsecToTimeval(int64(step))})
		w.Await(time.Second, "the step to be counted", func() bool { return w.victim.Status().Clock.Steps == before+1 })
		return nil
	}
}

// leap has the kernel insert a second, at a midnight that it first goes to.
func leap(w *world) func() {
	midnight := time.Now().Truncate(24 * time.Hour).Add(24 * time.Hour)
	stepAll(time.Until(midnight) - 7*time.Second)(w)
	w.adjustClock(unix.Timex{Modes: unix.ADJ_STATUS, Status: unix.STA_INS})
	w.awaitTraffic(recoveryLimit)
	before := w.victim.Status().Clock.Steps
	w.Await(patience, "the leap second", func() bool { return w.victim.Status().Clock.Steps > before })
	w.adjustClock(unix.Timex{Modes: unix.ADJ_STATUS})
	return nil
}

func (w *world) reload(changes testbed.Settings) {
	w.victim.Configure(changes)
	w.victim.Daemon.Signal(syscall.SIGHUP)
}

// doubtClock tells the kernel what chrony would, and has only the victim heed it.
func doubtClock(w *world) func() {
	estimate := func(microseconds int64) {
		w.adjustClock(unix.Timex{Modes: unix.ADJ_ESTERROR | unix.ADJ_MAXERROR, Esterror: microseconds, Maxerror: microseconds})
	}
	estimate(20_000)
	w.reload(testbed.Settings{"clock.trust": false, "clock.source": "system"})
	return func() { estimate(2) }
}

func stepOne(offset time.Duration) func(*world) func() {
	return func(w *world) func() {
		set := func(offset time.Duration) { w.reload(testbed.Settings{"clock.offset": offset.String()}) }
		w.observer.offsets = append(w.observer.offsets, offset)
		set(offset)
		return func() { set(0) }
	}
}

// wall sets the loss between the third car and the other two.
func (w *world) wall(loss unit.DB) {
	w.Medium.Obstruct(w.third.Address, w.victim.Address, loss)
	w.Medium.Obstruct(w.third.Address, w.witness.Address, loss)
}

// twoDisagree befalls the victim while it is alone with the witness. The higher address yields.
func twoDisagree(w *world) func() {
	end := stepOne(slot / 2)(w)
	return func() {
		defer end()
		defer w.wall(0)
		w.awaitWords(w.witness, "neighbor_clock")
		if s := w.witness.Status(); s.State != control.Sending {
			w.t.Errorf("the lower address is %s too: %s", s.State, s.Reason)
		}
	}
}
