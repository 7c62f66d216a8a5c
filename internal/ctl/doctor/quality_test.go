package doctor

import (
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/gpsd"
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

func TestTheDaemonsVerdictOnTheClockStands(t *testing.T) {
	problem := control.Problem{Reason: "clock_holdover", Detail: "no update"}
	c := checker{cfg: config.Default(), daemon: &control.Status{Problems: []control.Problem{problem}}}
	if got := c.clock(t.Context()); got.Status != Fail || got.Detail != problem.Detail {
		t.Errorf("%+v", got)
	}
}
