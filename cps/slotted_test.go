package cps_test

import (
	"testing"
	"time"

	"cpsd/cps"
)

func TestANodeThatCannotScheduleStillHearsWhoUsesSlots(t *testing.T) {
	for name, fault := range map[string]func(*car){
		"no fault":      func(*car) {},
		"no fix":        func(c *car) { c.receiver = func(*cps.Fix) bool { return false } },
		"a clock ahead": func(c *car) { c.ahead = time.Hour },
		"a clock back":  func(c *car) { c.ahead = -time.Hour },
	} {
		for _, theirs := range []cps.Access{cps.AccessNeeded, cps.AccessSlots} {
			f := newFleet(t)
			f.onOverlap = func(_, _ *car) {}
			f.column(2, access(theirs, false))
			c := f.add(100, access(cps.AccessNeeded, false))
			fault(c)
			f.run(time.Second)
			if s := c.Status(); (s.SlottedBeacons > 0) != (theirs == cps.AccessSlots) || s.BeaconsHeard == 0 && len(s.Rejected) == 0 {
				t.Errorf("with %s, beside the access %v: %+v", name, theirs, s)
			}
		}
	}
}
