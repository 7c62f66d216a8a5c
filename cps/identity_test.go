package cps_test

import (
	"math"
	"testing"
	"time"

	"cpsd/cps"
)

// lossless checks that a link has been measured, and shows no loss.
func (f *fleet) lossless(from, to *car) {
	f.t.Helper()
	if l := f.link(from, to); l.Sent == 0 || l.Received != l.Sent {
		f.t.Fatalf("at %v the link is %+v", f.now, l)
	}
}

func TestLossIsMeasured(t *testing.T) {
	f := newFleet(t)
	cars := f.column(2)
	f.allowOverlap(func() { f.run(2 * time.Second) })
	if l := f.link(cars[0], cars[1]); l.Verdict != cps.Unknown {
		t.Errorf("after a few frames: %+v", l)
	}
	f.run(6 * time.Second)
	if l := f.link(cars[0], cars[1]); l.Verdict != cps.Met {
		t.Errorf("with no loss: %+v", l)
	}
	f.await(5*time.Second, "the loss to show", func() bool {
		cars[0].Sent(1) // and nobody hears it
		return f.link(cars[0], cars[1]).Verdict == cps.Below
	})
}

func TestARestartIsNotTakenForLoss(t *testing.T) {
	long(t)
	// A count that starts again may lie just above the old one, or far from it.
	for _, period := range []time.Duration{time.Second, 100 * time.Millisecond, saturate} {
		f := newFleet(t)
		cars := f.column(2)
		c, neighbour := cars[0], cars[1]
		c.period = period
		f.allowOverlap(func() { f.run(3 * time.Second) })
		for range 10 {
			f.restart(c)
			f.allowOverlap(func() { f.awaitData(recovery, c) })
			for range 25 {
				f.run(100 * time.Millisecond)
				if l := f.link(c, neighbour); l.Received != l.Sent || c.Status().AddressShared {
					t.Fatalf("the link is %+v, and the node says %+v", l, c.Status())
				}
			}
			f.lossless(c, neighbour)
		}
	}
}

func TestANodeThatWasStoppedResumes(t *testing.T) {
	for _, pause := range []time.Duration{time.Second, 10 * time.Second} {
		f := newFleet(t)
		cars := f.column(3)
		f.allowOverlap(func() { f.run(3 * time.Second) })
		cars[0].off = true
		f.run(pause)
		cars[0].off = false
		f.awaitData(recovery, cars[0])
		f.run(time.Second)
		f.carryOn(2*time.Second, cars...)
		f.lossless(cars[0], cars[1])
	}
}

func TestTheCountOfFramesWraps(t *testing.T) {
	long(t)
	f := newFleet(t)
	cars := f.column(2)
	cars[0].period, cars[1].period = saturate, 0
	f.run(2 * time.Second)
	for cars[0].sent < math.MaxUint16+1000 {
		f.run(250 * time.Millisecond)
		if l := f.link(cars[0], cars[1]); l.Verdict != cps.Met || l.Received != l.Sent {
			t.Fatalf("after %d frames: %+v", cars[0].sent, l)
		}
		if f.now > 5*time.Minute {
			t.Fatalf("only %d frames are sent", cars[0].sent)
		}
	}
}

func twinOf(c *car) func(*cps.Config) { return func(cfg *cps.Config) { cfg.Address = c.cfg.Address } }

// oneYields checks that of two with one address, one is silent and the other
// carries on, until the other leaves.
func (f *fleet) oneYields(a, b *car, whileSilent func()) {
	f.t.Helper()
	f.allowOverlap(func() { f.run(5 * time.Second) })
	if a.Status().Silence == cps.DuplicateAddress {
		a, b = b, a
	}
	before := b.sent
	f.carryOn(8*time.Second, a)
	if s := b.Status(); s.Silence != cps.DuplicateAddress || !s.AddressShared || b.sent != before {
		f.t.Errorf("the other sent %d frames, and says %+v", b.sent-before, s)
	}
	whileSilent()
	a.off = true
	f.awaitData(2*recovery, b)
}

func TestOfTwoWithOneAddressBothSaySoAndOneYields(t *testing.T) {
	withAndWithoutKey(t, "in earshot", 3, func(t *testing.T, f *fleet) {
		a, b := f.cars[0], f.cars[1]
		twinOf(a)(&b.cfg)
		f.restart(b)
		f.oneYields(a, b, func() {
			if !a.Status().AddressShared || !b.Status().AddressShared {
				t.Errorf("they say %+v and %+v", a.Status(), b.Status())
			}
		})
	})
}

func TestATwinOutOfEarshotIsFoundByARelay(t *testing.T) {
	f := newFleet(t)
	f.reach = 250
	a := f.add(0)
	f.add(200)
	f.oneYields(a, f.add(400, twinOf(a)), func() {})
}

// In a jam, the one that carries on is heard only every 5 s or so.
func TestATwinStaysSilentInACrowd(t *testing.T) {
	long(t)
	f := newFleet(t)
	a := f.add(0)
	b := f.add(20, twinOf(a))
	f.allowOverlap(func() { f.crowd(500, 10*time.Second) })
	sentA, sentB := a.sent, b.sent
	if f.crowd(500, 20*time.Second); (a.sent > sentA) == (b.sent > sentB) {
		t.Errorf("they sent %d and %d frames", a.sent-sentA, b.sent-sentB)
	}
}
