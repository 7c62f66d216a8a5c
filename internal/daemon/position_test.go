package daemon

import (
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/unit"
)

func TestReceiversDateIsJudged(t *testing.T) {
	for name, c := range map[string]struct {
		lag             time.Duration
		trust           bool
		blocks, warning string
	}{
		"a slow receiver":     {lag: 900 * time.Millisecond},
		"a week rollover":     {lag: rollover + 100*time.Millisecond, warning: "gps_date"},
		"two, and leaps lost": {lag: 2*rollover - 5*time.Second, warning: "gps_date"},
		"a clock an hour off": {lag: -time.Hour, blocks: "clock_wrong"},
		"a recording":         {lag: 999 * time.Hour, trust: true, warning: "gps_date"},
	} {
		t.Run(name, func(t *testing.T) {
			d := newRig(t, 1).daemon
			d.cfg.Clock.Trust = c.trust
			now := time.Now()
			for _, arrival := range []time.Time{now.Add(-time.Second), now} {
				d.takeFix(gpsd.Fix{Time: arrival.Add(-c.lag).Round(0), Arrival: arrival, Lat: 48, Lon: 11})
			}
			var f findings
			d.judgeDate(&f)
			var blocks, warning string
			for _, p := range f.blocking {
				blocks += p.Reason
			}
			for _, p := range f.warnings {
				warning += p.Reason
			}
			d.node.Advance(d.clock.At(unit.InstantOf(now)).Slot(d.timing.Slot))
			if s := d.node.Status(); blocks != c.blocks || warning != c.warning || s.FixAge > time.Second || s.Position.Lat < 47 {
				t.Errorf("the findings are %+v, and the core is at %v by a fix %v old", f, s.Position, s.FixAge)
			}
		})
	}
}

func TestBacklogOfFixesIsNotTakenForThePresent(t *testing.T) {
	d := newRig(t, 1).daemon
	now := time.Now()
	for age := 9 * time.Second; age > maxFixLag; age -= time.Second {
		d.takeFix(gpsd.Fix{Time: now.Add(-age).Round(0), Arrival: now, Lat: 48, Lon: 11})
	}
	var f findings
	d.judgeDate(&f)
	d.node.Advance(d.clock.At(unit.InstantOf(now)).Slot(d.timing.Slot))
	if s := d.node.Status(); s.Silence != cps.NoPosition || len(f.blocking) > 0 {
		t.Errorf("the core is %q, and the findings are %+v", s.Silence, f)
	}
}
