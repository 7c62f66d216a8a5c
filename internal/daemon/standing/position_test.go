package standing

import (
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/receive"
	"cpsd/tdma"
	"cpsd/unit"
)

// takeFixes dates fixes for a node as the daemon does, and returns its status
// and the standing's reason and problems.
func takeFixes(t *testing.T, in *Facts, fixes ...gpsd.Fix) (core cps.Status, reason, problems string) {
	t.Helper()
	cfg := in.Config.Core()
	node, err := cps.NewNode(cfg)
	if err != nil {
		t.Fatal(err)
	}
	var dates receive.Fixes
	for _, fix := range fixes {
		if dated, ok := dates.Take(fix, in.Config, tdma.Clock{Stretch: 1}); ok {
			node.Locate(dated)
		}
	}
	node.Advance(unit.InstantOf(in.Now).Slot(cfg.Slot))
	in.DateError, in.Flaw = dates.DateError, dates.Flaw
	var s Standing
	s.Review(in)
	var status control.Status
	s.Describe(&status)
	return node.Status(), status.Reason, reasons(&s, in.Now)
}

func fixAt(arrival time.Time, lag time.Duration) gpsd.Fix {
	return gpsd.Fix{Time: arrival.Add(-lag).Round(0), Arrival: arrival, Lat: 48, Lon: 11}
}

func TestReceiversDateIsChecked(t *testing.T) {
	for name, c := range map[string]struct {
		lag             time.Duration
		trust           bool
		blocks, warning string
	}{
		"a slow receiver":     {lag: 900 * time.Millisecond},
		"a week rollover":     {lag: receive.Rollover + 100*time.Millisecond, warning: "gps_date"},
		"two, and leaps lost": {lag: 2*receive.Rollover - 5*time.Second, warning: "gps_date"},
		"a clock an hour off": {lag: -time.Hour, blocks: "clock_wrong"},
		"a recording":         {lag: 999 * time.Hour, trust: true, warning: "gps_date"},
	} {
		t.Run(name, func(t *testing.T) {
			in := healthy()
			in.Config.Clock.Trust = c.trust
			core, reason, problems := takeFixes(t, in, fixAt(in.Now.Add(-time.Second), c.lag), fixAt(in.Now, c.lag))
			if reason != c.blocks || problems != c.blocks+c.warning || core.FixAge > time.Second || core.Position.Lat < 47 {
				t.Errorf("%q blocks, the problems are %q, and the core is at %v by a fix %v old", reason, problems, core.Position, core.FixAge)
			}
		})
	}
}

func TestBacklogOfFixesIsNotTakenForThePresent(t *testing.T) {
	in := healthy()
	var backlog []gpsd.Fix
	for age := 9 * time.Second; age >= 3*time.Second; age -= time.Second {
		backlog = append(backlog, fixAt(in.Now, age))
	}
	if core, _, problems := takeFixes(t, in, backlog...); core.Silence != cps.NoPosition || problems != "" {
		t.Errorf("the core is %q, and the problems are %q", core.Silence, problems)
	}
}

func TestPoorFixesAreNotUsedUnlessAllowed(t *testing.T) {
	for name, c := range map[string]struct {
		mark  gpsd.Fix
		allow func(*config.Config)
	}{
		"dead reckoning": {gpsd.Fix{DeadReckoned: true}, func(c *config.Config) { c.Position.DeadReckoning = true }},
		"simulated":      {gpsd.Fix{Simulated: true}, func(c *config.Config) { c.Position.Simulated = true }},
		"a large error":  {gpsd.Fix{Error: 200}, func(c *config.Config) { c.Position.MaxError = 200 }},
	} {
		in, fix := healthy(), c.mark
		fix.Arrival, fix.Lat, fix.Lon = in.Now, 48, 11
		core, reason, problems := takeFixes(t, in, fix)
		if core.Silence != cps.NoPosition || reason != "" || problems != poorFix {
			t.Errorf("%s: the core is %q, %q blocks, and the problems are %q", name, core.Silence, reason, problems)
		}
		in.Core = core
		if _, reason, _ := takeFixes(t, in, fix); reason != poorFix {
			t.Errorf("%s: with no position, %q blocks", name, reason)
		}
		in = healthy()
		c.allow(in.Config)
		if core, _, problems := takeFixes(t, in, fix); core.Silence == cps.NoPosition || problems != "" {
			t.Errorf("%s, allowed: the core is %q, and the problems are %q", name, core.Silence, problems)
		}
	}
}
