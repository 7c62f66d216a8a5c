package cps_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"cpsd/cps"
)

// These tests are of nodes whose system clocks are poor.

const closely = 50 * time.Microsecond

// poorColumn adds cars whose clocks are up to 20 ms and 30 ppm off, with cards that stamp frames well.
func (f *fleet) poorColumn(cars int, keys ...string) []*car {
	noise := rand.New(rand.NewPCG(f.seed, 1))
	column := f.column(cars)
	for _, c := range column {
		c.ahead, c.drift = time.Duration(noise.Int64N(40e6)-20e6), 30e-6*(2*noise.Float64()-1)
		c.stamp = func(end time.Duration) time.Duration { return end + time.Hour }
		c.SetClockGood(false)
		f.setKeys(c, keys...)
	}
	return column
}

// spread is how far apart the cars' slot times are.
func (f *fleet) spread(cars ...*car) time.Duration {
	least, most := cars[0].clock(f.now), cars[0].clock(f.now)
	for _, c := range cars {
		least, most = min(least, c.clock(f.now)), max(most, c.clock(f.now))
	}
	return most.Sub(least)
}

// awaitAgreement also gives the cars time to get slots.
func (f *fleet) awaitAgreement(cars ...*car) {
	f.t.Helper()
	f.allowOverlap(func() {
		f.await(recovery, "agreement", func() bool { return f.spread(cars...) < closely })
		f.run(recovery)
	})
}

// keepAgreeing checks that the cars send in slots of their own, within the bounds that they report.
func (f *fleet) keepAgreeing(seconds int, cars ...*car) {
	f.t.Helper()
	for range seconds / 2 {
		f.carryOn(2*time.Second, cars...)
		for _, c := range cars {
			if t, spread := c.Status().SlotTime, f.spread(cars...); spread > closely || t.Source != cps.TimeSystem && spread > t.Bound {
				f.t.Fatalf("at %v the clocks are %v apart, and %v says %+v", f.now, spread, c.cfg.Address, t)
			}
		}
	}
}

func TestPoorClocksAgreeWithNoLeader(t *testing.T) {
	for _, keys := range [][]string{nil, {oldKey}} {
		f := newFleet(t)
		f.poorColumn(5, keys...)
		f.awaitAgreement(f.cars...)
		f.keepAgreeing(6, f.cars...)
		for len(f.cars) > 2 { // whoever leaves, the rest go on
			f.cars = f.cars[1:]
			f.keepAgreeing(4, f.cars...)
		}
	}
}

func TestALoneNodeWithAPoorClockSendsAndStartsAGroup(t *testing.T) {
	f := newFleet(t)
	first := f.poorColumn(1)[0]
	if f.awaitData(recovery, first); first.Status().SlotTime.Source != cps.TimeAlone {
		t.Errorf("it says %+v", first.Status().SlotTime)
	}
	f.poorColumn(1)
	if f.awaitAgreement(f.cars...); first.Status().SlotTime.Source != cps.TimeGroup {
		t.Errorf("it says %+v", first.Status().SlotTime)
	}
}

func TestANewcomerHarmsNoSlotAndDoesNotMoveTheGroup(t *testing.T) {
	for _, ahead := range clockErrors {
		f := newFleet(t)
		group := f.poorColumn(4)
		f.awaitAgreement(group...)
		before := group[0].clock(f.now).Add(-f.now)
		f.poorColumn(1)[0].ahead = ahead
		f.carryOn(recovery, group...) // an overlap of data frames fails the test
		f.keepAgreeing(2, f.cars...)
		if moved := group[0].clock(f.now).Add(-f.now).Sub(before); moved.Abs() > 300*time.Microsecond {
			t.Errorf("a newcomer that was %v ahead moved the group by %v", ahead, moved)
		}
	}
}

func TestAnAnchorIsFollowedAndNeverPulled(t *testing.T) {
	for _, keys := range [][]string{nil, {oldKey}} {
		f := newFleet(t)
		group := f.poorColumn(4, keys...)
		f.awaitAgreement(group...)
		anchor := f.add(100)
		f.setKeys(anchor, keys...)
		f.awaitAgreement(f.cars...)
		f.keepAgreeing(6, f.cars...)
		if got := group[0].Status().SlotTime; anchor.correction != 0 || got.Source != cps.TimeAnchor || got.Hops != 1 {
			t.Errorf("the anchor has moved by %v, and a follower says %+v", anchor.correction, got)
		}
		anchor.off = true
		if f.keepAgreeing(40, group...); group[0].Status().SlotTime.Source != cps.TimeGroup {
			t.Errorf("long after the anchor has gone, a follower says %+v", group[0].Status().SlotTime)
		}
	}
}

func TestAWildClockDoesNotDrawTheOthersAlong(t *testing.T) {
	f := newFleet(t)
	sound, wild := f.poorColumn(5), f.poorColumn(1)[0]
	f.awaitAgreement(f.cars...)
	before := sound[0].clock(f.now).Add(-f.now)
	noise := rand.New(rand.NewPCG(1, 1))
	f.allowOverlap(func() {
		for range 40 {
			wild.ahead, wild.drift = time.Duration(noise.Int64N(2e9)-1e9), 5000e-6
			if f.run(500 * time.Millisecond); f.spread(sound...) > closely {
				t.Fatalf("at %v the others are %v apart", f.now, f.spread(sound...))
			}
		}
	})
	if moved := sound[0].clock(f.now).Add(-f.now).Sub(before); moved.Abs() > time.Millisecond {
		t.Errorf("the others have moved by %v", moved)
	}
}

func TestStampsThatLieOrAreMissingDoNotBreakTheAgreement(t *testing.T) {
	for name, stamp := range map[string]func(time.Duration) time.Duration{
		"none":  nil,
		"stuck": func(time.Duration) time.Duration { return time.Second },
		"reset": func(end time.Duration) time.Duration { return end%(3*time.Second) + 1 },
		"a wrap too far, at times": func(end time.Duration) time.Duration {
			if end/slotTime%7 == 0 {
				end += 32768 * time.Microsecond
			}
			return end + time.Hour
		},
		"fast": func(end time.Duration) time.Duration { return end + end/20_000 + time.Hour },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFleet(t)
			for _, c := range f.poorColumn(4)[:2] {
				c.stamp = stamp
			}
			f.allowOverlap(func() { f.run(2 * recovery) })
			for range 5 {
				f.carryOn(2*time.Second, f.cars...)
				if spread, bound := f.spread(f.cars...), f.cars[0].Status().SlotTime.Bound; spread > 150*time.Microsecond || spread > bound {
					t.Fatalf("the clocks are %v apart, within a bound of %v", spread, bound)
				}
			}
		})
	}
}

func TestReplayedBeaconsDoNotMoveTheTime(t *testing.T) {
	// What is replayed would outrank the victims: it is of an anchor and its followers.
	f := newFleet(t)
	f.poorColumn(3, oldKey)
	f.setKeys(f.add(60), oldKey)
	var taped []frame
	f.onBeacon = func(from *car, payload []byte) {
		taped = append(taped, frame{from, f.now, append([]byte(nil), payload...)})
	}
	f.awaitAgreement(f.cars...)
	f.onBeacon = nil

	for _, victims := range []int{1, 3} {
		for _, c := range f.cars {
			c.off = true
		}
		cars := f.poorColumn(victims, oldKey)
		f.awaitAgreement(cars...)
		before, began := cars[0].correction, f.now
		for _, old := range taped {
			f.allowOverlap(func() { f.run(began + old.at - f.now) })
			for _, c := range cars {
				_ = f.tell(c, old.from.cfg.Address, old.beacon)
			}
		}
		if moved := cars[0].correction - before; moved.Abs() > 500*time.Microsecond || f.spread(cars...) > closely {
			t.Errorf("%d nodes have moved by %v, and are %v apart", victims, moved, f.spread(cars...))
		}
	}
}
