//go:build hwsim

//vm:options --icount

package faults_test

import (
	"syscall"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
)

var positionFaults = []fault{
	{name: "gpsd is killed", says: "no_gpsd", effect: coasts, cause: killGpsd},
	{name: "gpsd is restarted", says: "no_gpsd", effect: carriesOn, cause: killGpsd},
	{name: "gpsd is silent", says: "gpsd_silent", effect: coasts, cause: func(w *world) func() {
		w.victim.GPS.Gpsd.Signal(syscall.SIGSTOP)
		return func() { w.victim.GPS.Gpsd.Signal(syscall.SIGCONT) }
	}},
	{name: "the fix is lost", says: "no_fix", effect: coasts, cause: steer(func(f *testbed.Fix) { f.Lost = true })},
	{name: "the position jumps 5 km", says: "position_jumped", cause: func(w *world) func() {
		end := steer(func(f *testbed.Fix) { f.Position.Lat += 0.045 })(w)
		return func() {
			w.Await(recoveryLimit, "the victim to send from its new place", func() bool {
				s := w.victim.Status()
				return s.State == control.Sending && *s.Position.Lat > 78.04
			})
			end()
			w.Await(recoveryLimit, "the victim to be back", func() bool {
				lat := w.victim.Status().Position.Lat
				return lat != nil && *lat < 78.001
			})
		}
	}},
	// Forwards, since gpsd itself mends a date that is so far back.
	{name: "the date is 19.6 years off", says: "gps_date", effect: carriesOn, cause: steer(func(f *testbed.Fix) {
		f.Time = f.Time.Add(1024 * 7 * 24 * time.Hour)
	})},
}

func killGpsd(w *world) func() {
	w.victim.GPS.Gpsd.Kill()
	return w.victim.GPS.StartGpsd
}

func steer(change func(*testbed.Fix)) func(*world) func() {
	return func(w *world) func() {
		w.victim.GPS.Steer(change)
		return func() { w.victim.GPS.Steer(nil) }
	}
}
