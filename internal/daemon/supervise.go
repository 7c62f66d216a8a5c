package daemon

import (
	"context"
	"fmt"
	"os"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/daemon/report"
	"cpsd/internal/daemon/standing"
)

// supervise reviews and reports the standing, and reloads the configuration, until ctx ends.
func (d *daemon) supervise(ctx context.Context, reloads <-chan os.Signal) {
	reporter := report.New(d.log)
	reporter.Report(d.Status())
	report.Ready()
	for tick := time.Tick(reviewInterval); ; {
		select {
		case <-ctx.Done():
			report.Stopping()
			d.log.Info("stopping")
			return
		case <-reloads:
			report.Reloading()
			d.reload()
			report.Ready()
		case <-tick:
			d.locked(func() { d.review(time.Now()) })
		}
		var rounds uint64
		d.locked(func() { rounds = d.planner.Counts().Rounds })
		status := d.Status()
		reporter.Report(status)
		d.recordStanding(&status)
		reporter.FeedWatchdog(time.Now(), rounds)
	}
}

// maintain checks and mends the radios and the TAP device.
func (d *daemon) maintain() error {
	d.markPriorities()
	for i, r := range d.radios {
		was, progress := r.State(), d.gate.Progress()
		problem, err := d.radios.maintain(r, progress)
		if err != nil {
			return err
		}
		d.locked(func() {
			if r == d.radios.data() {
				d.lostFrames.update(progress.Frames, was, r.State())
			}
			if r == d.radios.beacon() {
				d.lostBeacons.update(progress.Beacons, was, r.State())
			}
			if now := time.Now(); d.standing.SetRadio(now, i, r.name, problem) {
				d.review(now)
			}
		})
	}
	address := d.radios.data().State().Address
	overflows, err := d.tap.Maintain(address)
	d.mu.Lock()
	defer d.mu.Unlock()
	if err != nil {
		d.standing.Note(time.Now(), "tap_unreadable", fmt.Sprintf("cannot look after %s: %v", d.cfg.TAP.Name, err), "")
	} else {
		d.tapOverflows = overflows
	}
	if address != d.card {
		return d.takeCard(address)
	}
	return nil
}

// review gives the standing the facts, and the planner its orders. The caller
// holds the lock, as for all that follow.
func (d *daemon) review(now time.Time) {
	d.waits.Record(now, d.gate.Counts().Delay)
	d.noteOtherAddress(now)
	facts := d.facts(now)
	if d.standing.MustRestart(facts) {
		_ = d.restartCore(d.core.Address) // the same settings have made a node before
		facts = d.facts(now)
	}
	d.planner.Apply(d.standing.Review(facts))
}

func (d *daemon) facts(now time.Time) *standing.Facts {
	counts := d.counts()
	f := &standing.Facts{
		Now: now, Config: &d.cfg, Clock: d.clock, Core: d.core.Status(), Frames: counts.Frames(), Beacons: counts.Beacons(),
		GPS: gpsd.State{Condition: gpsd.Fixed}, DateError: d.fixes.DateError, Flaw: d.fixes.Flaw,
		Stalled: d.planner.Stalled(now), RealTime: d.gate.RealTime(),
	}
	f.Kernel, f.KernelErr = d.host.kernelClock()
	if d.gps != nil {
		f.GPS = d.gps.State()
	}
	f.Wrapped, f.DeepSleep = d.radios.data().State().Wrapped, d.deepSleep
	for _, r := range d.radios {
		f.Leaks = append(f.Leaks, r.State().Leak)
	}
	return f
}

// restartCore replaces the node, and takes back what the old one planned.
func (d *daemon) restartCore(address cps.Address) error {
	defer d.gate.Revoke()
	return d.core.Restart(coreConfig(&d.cfg, address, d.radios.data().State().Driver), d.keys)
}

// clockStepped takes back what was planned and measured by the clock as it was before a step.
func (d *daemon) clockStepped(step time.Duration, what string) {
	now := time.Now()
	d.gate.Revoke()
	d.core.ClockStepped(step / d.clock.Real(1))
	d.fixes.DateError = 0
	d.standing.ClockStepped(now, step, what)
	d.review(now)
}
