package cps_test

import (
	"fmt"
	"testing"
	"time"

	"cpsd/cps"
)

// recovery is the time in which a node must be sending again after a fault has ended.
const recovery = 5 * time.Second

// withAndWithoutKey runs a test on a column that has settled.
func withAndWithoutKey(t *testing.T, name string, cars int, test func(*testing.T, *fleet)) {
	for kind, keys := range map[string][]string{"no key": nil, "key": {oldKey}} {
		t.Run(name+", "+kind, func(t *testing.T) {
			f := newFleet(t)
			for _, c := range f.column(cars) {
				f.setKeys(c, keys...)
			}
			f.allowOverlap(func() { f.run(3 * time.Second) })
			test(t, f)
		})
	}
}

var clockErrors = []time.Duration{
	slotTime / 2, -slotTime / 2, time.Millisecond, -time.Millisecond, time.Second, -time.Second, time.Hour, -time.Hour,
}

func TestANodeWithAWrongClockFindsOutFallsSilentAndResumes(t *testing.T) {
	for _, ahead := range clockErrors {
		withAndWithoutKey(t, fmt.Sprint(ahead), 4, func(t *testing.T, f *fleet) {
			// It has the address that would win a tie.
			sick, others := f.cars[0], f.cars[1:]
			sick.ahead = ahead
			f.allowOverlap(func() {
				t.Log("silent after", f.awaitSilence(3*time.Second, sick, cps.ClockDisagrees))
				f.run(time.Second)
			})
			before := sick.sent
			f.carryOn(8*time.Second, others...)
			if s := sick.Status(); sick.sent != before || s.ClockDissenters != 3 || (s.ClockOffset-ahead).Abs() > 10*time.Microsecond {
				t.Errorf("it sent %d frames, and says %+v", sick.sent-before, s)
			}
			sick.ahead = 0
			t.Log("sending after", f.awaitData(recovery, sick))
			f.run(2 * time.Second)
			f.carryOn(2*time.Second, f.cars...)
		})
	}
}

func TestOfTwoClocksThatDisagreeBothSaySoAndTheHigherAddressYields(t *testing.T) {
	long(t)
	for _, ahead := range clockErrors {
		withAndWithoutKey(t, fmt.Sprint(ahead), 2, func(t *testing.T, f *fleet) {
			low, high := f.cars[0], f.cars[1]
			low.ahead = ahead
			f.allowOverlap(func() { f.run(4 * time.Second) })
			before := high.sent
			f.carryOn(10*time.Second, low)
			if s := high.Status(); s.Silence != cps.ClockDisagrees || high.sent != before {
				t.Errorf("the higher address sent %d frames, and says %+v", high.sent-before, s)
			}
			for c, offset := range map[*car]time.Duration{low: ahead, high: -ahead} {
				if s := c.Status(); s.ClockDissenters != 1 || (s.ClockOffset-offset).Abs() > 10*time.Microsecond {
					t.Errorf("%v says %+v", c.cfg.Address, s)
				}
			}
		})
	}
}

func TestAFleetWhoseClocksAllStepRecovers(t *testing.T) {
	long(t)
	for _, step := range clockErrors {
		withAndWithoutKey(t, fmt.Sprint(step), 4, func(_ *testing.T, f *fleet) {
			f.allowOverlap(func() {
				for _, c := range f.cars {
					c.ahead = step
					f.run(300 * time.Millisecond)
				}
				f.run(recovery)
			})
			f.carryOn(4*time.Second, f.cars...)
		})
	}
}

func TestClocksWithinTheToleranceAgree(t *testing.T) {
	withAndWithoutKey(t, "300µs", 4, func(t *testing.T, f *fleet) {
		f.cars[0].ahead, f.cars[1].ahead = 150*time.Microsecond, -150*time.Microsecond
		f.carryOn(6*time.Second, f.cars...)
		for _, c := range f.cars {
			if s := c.Status(); s.ClockDissenters > 0 || s.Rejected[cps.OtherClock] > 0 {
				t.Errorf("%v says %+v", c.cfg.Address, s)
			}
		}
	})
}

// In a jam no neighbour is heard often enough to show the error alone.
func TestAWrongClockIsFoundOutInACrowd(t *testing.T) {
	long(t)
	for _, ahead := range clockErrors {
		f := newFleet(t)
		sick, sound := f.add(0), f.add(20)
		f.allowOverlap(func() {
			f.crowd(250, 6*time.Second)
			sick.ahead = ahead
			f.crowd(250, 3*time.Second)
		})
		if a, b := sick.Status(), sound.Status(); a.Silence != cps.ClockDisagrees || b.Silence != cps.NotSilent {
			t.Errorf("%v ahead, it says %+v, and its neighbour %+v", ahead, a, b)
		}
	}
}
