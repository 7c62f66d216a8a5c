//go:build hwsim

//vm:options --icount

package faults_test

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
)

// A fault is something that goes wrong, and what the victim must do about it.
type fault struct {
	name string
	// before prepares for it, if need be.
	before func(*world)
	// cause brings it about, and returns what ends it, or nil if it is over at once.
	cause func(*world) (end func())
	// says is the reason that the victim must give while the fault lasts, and
	// saysAfter once it has ended.
	says, saysAfter string
	effect          effect
	// strays is how many frames may be caught in a stall or a step.
	strays int
	// after makes any checks of the fault's own, once traffic flows again.
	after func(*world)
	// restarts says that it replaces the victim's process.
	restarts bool
}

// An effect is what a fault does to the traffic while it lasts.
type effect int

const (
	unjudged  effect = iota // it passes too quickly, or has checks of its own
	carriesOn               // everybody's frames go on arriving
	silences                // the victim stops, and the others carry on
	coasts                  // the same, after it has coasted on its last fix
	stopsAll                // the victim stops, and so do the others
)

var allFaults = slices.Concat(positionFaults, clockFaults, radioFaults, processFaults)

// TestFaults runs each fault once. With CPSD_SOAK set to a duration, it draws
// them at random for that long instead.
func TestFaults(t *testing.T) {
	if setting := os.Getenv("CPSD_SOAK"); setting != "" {
		length, err := time.ParseDuration(setting)
		if err != nil {
			t.Fatal(err)
		}
		load.Period *= 2 // which spares the emulator
		newWorld(t).soak(length)
		return
	}
	w := newWorld(t)
	before := w.victim.resources(t)
	for _, f := range allFaults {
		if f.restarts {
			// Memory takes minutes to settle, so here it need only keep to its limit.
			checkFlat(t, w.victim.Name, before, w.victim.resources(t), 100-before.megabytes)
		}
		w.run(f)
	}
}

// run takes the world through a fault, and returns how long it took to recover.
func (w *world) run(f fault) (recovery time.Duration) {
	outer := w.t
	defer func() { w.t = outer }()
	if !outer.Run(f.name, func(t *testing.T) {
		w.t = t
		logged := len(w.victim.Daemon.Log())
		defer func() {
			if log := w.victim.Daemon.Log(); t.Failed() {
				t.Logf("the victim said:\n%s", log[min(logged, len(log)):])
			}
		}()
		recovery = w.suffer(f)
	}) {
		w.t = outer
		w.awaitTraffic(time.Minute) // or the world is still broken
	}
	return recovery
}

func (w *world) suffer(f fault) time.Duration {
	if f.before != nil {
		f.before(w)
	}
	runtime.GC()
	w.observer.begin(w.victim.Address)
	w.Await(patience, "a beacon of the victim's", func() bool { _, beacons := w.observer.seen(); return beacons > 0 })
	var noticed string
	began, heard := time.Now(), heardSince(w.victim, w.witness)
	if end := f.cause(w); end != nil {
		func() {
			defer end() // after a failure too, for the next fault's sake
			if f.says != "" {
				noticed = fmt.Sprintf("said so after %.1f s, ", w.awaitWords(w.victim, f.says).Sub(began).Seconds())
			}
			if f.effect == coasts {
				w.checkCoasting(began, heard)
			}
			w.checkEffect(f.effect)
		}()
	}
	recovery := w.awaitTraffic(4 * recoveryLimit)
	if recovery > recoveryLimit {
		w.t.Errorf("recovery took %v, want at most %v", recovery, recoveryLimit)
	}
	if f.saysAfter != "" {
		w.awaitWords(w.victim, f.saysAfter)
	}
	if f.after != nil {
		f.after(w)
	}
	w.Sleep(500 * time.Millisecond)
	strays, frames := w.observer.strays()
	for _, stray := range strays {
		w.t.Log("a frame was handed over", stray)
	}
	if len(strays) > f.strays || frames == 0 {
		w.t.Errorf("%d of the victim's %d frames were outside its slots", len(strays), frames)
	}
	w.checkCounts()
	w.t.Logf("%srecovered in %.1f s, %d of %d frames astray", noticed, recovery.Seconds(), len(strays), frames)
	w.frames, w.strays = w.frames+frames, w.strays+len(strays)
	return recovery
}

// enough is the fewest frames that a car must get through in a time. The load
// is random, and some of it is still queued.
func enough(d time.Duration) int { return int(d / load.Period / 2) }

func (w *world) awaitSilence() {
	w.t.Helper()
	w.Await(patience, "the victim to fall silent", func() bool { return w.victim.Status().State == control.Silent })
}

func (w *world) checkCoasting(since time.Time, heard func() int) {
	w.t.Helper()
	coast := cps.DefaultConfig().Coast
	w.Sleep(time.Until(since.Add(coast - time.Second)))
	w.awaitSilence()
	if took := time.Since(since); (took-coast).Abs() > time.Second/2 || heard() < enough(coast) {
		w.t.Errorf("the victim coasted for %v, in which %d of its frames arrived", took, heard())
	}
}

func (w *world) checkEffect(e effect) {
	w.t.Helper()
	if e == unjudged {
		return
	}
	if e != carriesOn {
		w.awaitSilence()
		w.Sleep(100 * time.Millisecond) // for the slots that were planned ahead
	}
	length := 15 * load.Period
	before, _ := w.observer.seen()
	own, others := heardSince(w.victim, w.witness), heardSince(w.third, w.witness)
	w.Sleep(length)
	if after, _ := w.observer.seen(); e != carriesOn && after > before {
		w.t.Errorf("the victim says that it is silent, and handed over %d frames", after-before)
	}
	if e == carriesOn && own() < enough(length) {
		w.t.Errorf("only %d of the victim's frames arrived in %v", own(), length)
	}
	if e != stopsAll && others() < enough(length) {
		w.t.Errorf("only %d of a bystander's frames arrived in %v", others(), length)
	}
}
