package doctor

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/control/controltest"
)

// expect fails the test unless there is such a finding, with a cure if it needs one.
func expect(t *testing.T, findings []Finding, status Status, check, words string) {
	t.Helper()
	if !slices.ContainsFunc(findings, func(f Finding) bool {
		return f.Status == status && f.Check == check && strings.Contains(f.Detail+" "+f.Cure, words) && (f.Cure == "") == (status == OK)
	}) {
		t.Errorf("no %s under %s with %q in:", status, check, words)
		for _, f := range findings {
			t.Log(f)
		}
	}
}

func TestFindingsFromTheDaemonsStatus(t *testing.T) {
	type status = control.Status
	silent := func(reason, detail string) func(*status) {
		return func(s *status) {
			s.State, s.Problems = control.Silent, []control.Problem{{Reason: reason, Detail: detail}}
		}
	}
	strangers := func(n int, reason cps.Rejection) func(*status) {
		return func(s *status) { s.Strangers = slices.Repeat([]control.Stranger{{Reason: reason}}, n) }
	}
	late := func(count uint64, realTime bool) func(*status) {
		return func(s *status) {
			bounds := []time.Duration{50 * time.Microsecond, 100 * time.Microsecond, 250 * time.Microsecond}
			s.Lateness, s.Clock.RealTime = control.NewHistogram(bounds, []uint64{0, 1000 - count, count}, 0, bounds[2]), realTime
		}
	}
	for _, c := range []struct {
		change       func(*status)
		status       Status
		check, words string
	}{
		{func(*status) {}, OK, "daemon", "sending"},
		{silent("radio_stalled", "frames never leave"), Fail, "daemon", "NOT SENDING: frames never leave"},
		{silent("discovering", "listening"), Warn, "daemon", "wait"},
		{func(s *status) { s.Problems = []control.Problem{{Detail: "below the target"}} }, Warn, "daemon", "below the target"},
		{func(s *status) { s.Version = "0.1" }, Warn, "daemon", "version 0.1"},
		{func(s *status) { s.Radio.Frequency, s.Schedule.Slot = 5860, 0.005 }, Warn, "daemon", "frequency, schedule.slot"},
		{func(*status) {}, OK, "neighbors", "5 known"},
		{func(s *status) { s.Schedule.Known = 0 }, Warn, "neighbors", "another channel"},
		{func(s *status) { s.Schedule.Known, s.Position.Lat = 0, nil }, Warn, "neighbors", "no position"},
		{strangers(1, cps.OtherVersion), Warn, "neighbors", "same version"},
		{strangers(1, cps.Unauthenticated), Warn, "neighbors", "key"},
		{strangers(1, cps.OtherClock), Warn, "neighbors", "chronyc"},
		{strangers(1, cps.OwnAddress), Warn, "neighbors", "MAC address"},
		{strangers(20, cps.Replayed), Warn, "neighbors", "12 more"},
		{late(10, true), OK, "wake-up", "99% of the daemon's 1000 wakes were within 100 µs"},
		{late(11, true), Warn, "wake-up", "guard time of 99 µs"},
		{late(600, true), Fail, "wake-up", "lengthen schedule.slot"},
		{late(600, false), Warn, "wake-up", "CAP_SYS_NICE"},
	} {
		s := controltest.Sample().Status
		s.Version = version.String()
		c.change(&s)
		p := checker{cfg: config.Default(), configured: true, daemon: &s}
		expect(t, slices.Concat(p.neighbors(), p.daemonFindings(nil, nil), []Finding{p.wakes()}), c.status, c.check, c.words)
	}
}
