package doctor

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/gpsd"
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/clockcheck"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
)

func TestAPoorFixFailsAndALateOneDoesNot(t *testing.T) {
	c, now := checker{cfg: config.Default()}, time.Now()
	c.cfg.Position.Coast = 100 * time.Millisecond
	for fix, want := range map[gpsd.Fix]Status{
		{Time: now.Add(-300 * time.Millisecond), Arrival: now, Error: 25}: OK,
		{DeadReckoned: true}: Fail, {Simulated: true}: Fail, {Error: 300}: Fail,
	} {
		if got := c.gradeFix(&fix); got.Status != want {
			t.Errorf("%+v: %+v", fix, got)
		}
	}
}

func TestADaemonThatRunsWithoutTheKeyFails(t *testing.T) {
	for inUse, want := range []bool{true, false} {
		c := checker{keys: 1, daemon: &control.Status{State: control.Sending, Beacons: control.Beacons{Keys: inUse}}}
		findings := c.daemonFindings(nil, nil)
		if slices.ContainsFunc(findings, func(f Finding) bool { return f.Status == Fail && strings.Contains(f.Detail, "key") }) != want {
			t.Errorf("with %d keys in use: %+v", inUse, findings)
		}
	}
}

func TestTheDaemonsHistoryOfTheClockCounts(t *testing.T) {
	for _, c := range []struct {
		reason    string
		own, want clockcheck.Grade
	}{
		{"clock_holdover", clockcheck.Good, clockcheck.Inaccurate},
		{"clock_error", clockcheck.Unverified, clockcheck.Inaccurate},
		{"clock_unverified", clockcheck.Unverified, clockcheck.Unverified},
		{"overloaded", clockcheck.Holdover, clockcheck.Good}, // a slow poll
		{"overloaded", clockcheck.Inaccurate, clockcheck.Inaccurate},
	} {
		status := control.Status{Version: version.String(), MAC: "cps", Problems: []control.Problem{{Reason: c.reason}}}
		status.Clock.Error = new(control.SecondsOf(time.Microsecond))
		doctor := checker{cfg: config.Default(), daemon: &status}
		if got := doctor.withDaemons(clockcheck.Verdict{Grade: c.own}); got.Grade != c.want {
			t.Errorf("%+v: %+v", c, got)
		}
	}
}
