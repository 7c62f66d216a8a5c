package cps_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps"
)

func access(a cps.Access, shortBackoff bool) func(*cps.Config) {
	return func(c *cps.Config) { c.Access, c.ShortBackoff = a, shortBackoff }
}

func TestAQuietGroupSendsAtOnceUntilAnOlderNodeComes(t *testing.T) {
	f := newFleet(t)
	cars := f.column(3, access(cps.AccessNeeded, false))
	f.run(400 * time.Millisecond)
	want := func(sending cps.Sending) {
		t.Helper()
		for _, c := range cars {
			if s := c.Status(); s.Sending != sending || c.Open() != (sending == cps.SendingOpen) || s.Silence != cps.NotSilent {
				t.Errorf("at %v, want %s: %+v", f.now, sending, s)
			}
		}
	}
	want(cps.SendingOpen)
	f.run(3 * time.Second)
	older := f.add(100)
	// Until their claims are in force the others borrow, and contend with each other alone.
	f.onOverlap = func(a, b *car) {
		if a == older || b == older {
			t.Errorf("at %v a node sends in the older one's slot", f.now)
		}
	}
	f.awaitData(2*time.Second, older)
	f.run(time.Second)
	f.onOverlap = nil
	want(cps.SendingFollowing)
	f.carryOn(2*time.Second, f.cars...)
	older.off = true
	f.run(7 * time.Second)
	want(cps.SendingOpen)
}

// A held is the time for which a car may be on the air.
type held struct {
	from, to time.Duration
	by       *car
}

// wantApart checks that no two of the times overlap, and returns the one that ends last.
func wantApart(t reporter, last held, now []held) held {
	t.Helper()
	for i, a := range now {
		for _, b := range append(now[:i:i], last) {
			if a.from < b.to && b.from < a.to {
				t.Fatalf("%v holds %v to %v, and %v %v to %v", a.by.cfg.Address, a.from, a.to, b.by.cfg.Address, b.from, b.to)
			}
		}
	}
	for _, a := range now {
		if a.to > last.to {
			last = a
		}
	}
	return last
}

func TestPartsOfAnySizeOverlapNeitherEachOtherNorWholeSlots(t *testing.T) {
	long(t)
	rapid.Check(t, func(t *rapid.T) {
		f := newFleet(t)
		f.seed = rapid.Uint64().Draw(t, "seed")
		f.onOverlap = func(_, _ *car) {} // the grants are checked here
		short, older := rapid.Bool().Draw(t, "short backoff"), rapid.Bool().Draw(t, "an older node")
		for i := range 12 {
			c := f.add(10*float64(i), access(cps.AccessSlots, short))
			c.period, c.bytes = 25*time.Millisecond, rapid.SampledFrom([]int{100, 100, 190, 300}).Draw(t, "bytes")
		}
		if older {
			f.add(60)
		}
		f.run(time.Second)
		var last held
		parts := 0
		for range 800 {
			start := f.now
			f.step()
			var now []held
			for _, c := range f.cars {
				if g, ok := c.Grant(); ok {
					// The card waits at least 58 µs, so that much may overlap.
					now = append(now, held{start + g.Start + 58*time.Microsecond, start + g.End, c})
					if g.Guard > 0 {
						parts++
					}
				}
			}
			last = wantApart(t, last, now)
		}
		if parts == 0 {
			t.Fatal("nobody holds a part")
		}
	})
}

func TestALongFrameGetsALongerPart(t *testing.T) {
	f := newFleet(t)
	f.onOverlap = func(_, _ *car) {}
	for _, c := range f.column(12, access(cps.AccessSlots, false)) {
		c.period, c.bytes = 25*time.Millisecond, 100
	}
	c := f.cars[0]
	f.run(3 * time.Second)
	before := c.Status().Part
	c.Offered(c.clock(f.now), 1500)
	if f.run(400 * time.Millisecond); before >= slotTime || c.Status().Part != slotTime || c.Status().Silence != cps.NotSilent {
		t.Errorf("its part was %v, and now it says %+v", before, c.Status())
	}
}
