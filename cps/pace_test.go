package cps_test

import (
	"testing"
	"time"

	"cpsd/cps"
)

func TestAShortCoastWaitsForASlowReceiversNextFix(t *testing.T) {
	f := newFleet(t)
	c := f.add(0, func(c *cps.Config) { c.Coast = 250 * time.Millisecond })
	c.receiver = func(fix *cps.Fix) bool {
		fix.At = fix.At.Add(-300 * time.Millisecond)
		return f.now%time.Second < fixEvery
	}
	f.run(3 * time.Second)
	if hz, s := f.rates(10 * time.Second)[c], c.Status(); hz < 9.9 || s.Rejected[cps.BadFix] > 0 {
		t.Errorf("it sends %g frames a second, and has rejected %v", hz, s.Rejected)
	}
	c.receiver = func(*cps.Fix) bool { return false }
	f.awaitSilence(2*time.Second, c, cps.NoPosition)
}

func TestAnApplicationThatStartsLateGetsItsRhythmFollowed(t *testing.T) {
	for _, period := range []time.Duration{50 * time.Millisecond, 100 * time.Millisecond, 500 * time.Millisecond} {
		f := newFleet(t)
		cars := f.column(3)
		c := cars[0]
		c.period = 0
		f.run(5 * time.Second)
		c.period = period
		f.run(5 * time.Second)
		var wait time.Duration
		frames := 4 * time.Second / period
		for range frames {
			offered := f.now
			f.run(period)
			wait += (c.sentAt - offered).Abs()
		}
		if mean := wait / frames; mean > 7*time.Millisecond {
			t.Errorf("with a frame every %v the mean wait is %v", period, mean)
		}
	}
}

func TestANodeWhoseBeaconsAreNotSentUsesNoSlotThatNobodyKnowsOf(t *testing.T) {
	for _, election := range []cps.Election{cps.Claims, cps.ONAMA} {
		f := newFleet(t)
		cars := f.column(2, elect(election))
		muted, other := cars[0], cars[1]
		f.run(3 * time.Second)
		muted.late = func() bool { return true }
		f.run(3500 * time.Millisecond)
		before := muted.sent
		f.run(3 * time.Second)
		if _, known := other.knows(muted.cfg.Address); known || muted.sent != before {
			t.Errorf("%s: it is known (%t), and sent %d frames", election, known, muted.sent-before)
		}
		muted.late = nil
		f.awaitData(recovery, muted)
	}
}
