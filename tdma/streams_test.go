package tdma

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/unit"
)

// offerAs offers frames that have like's stream and kind.
func (b *bench) offerAs(like Frame, payloads ...int) {
	for _, p := range payloads {
		f := b.frame(p)
		f.Stream, f.State, f.Urgent = like.Stream, like.State, like.Urgent
		b.enqueue(f, b.now)
	}
}

func (b *bench) grant(slots int) {
	for n := range slots {
		b.Grant(window(n))
	}
	b.run(window(slots+9).Start, 0)
}

func (b *bench) warn() {
	b.Gate.now = func() unit.Instant { return b.now }
	b.offerAs(Frame{Urgent: true}, 400)
	b.Repeat(b.frame(400), [Repeats]time.Duration{2 * slot, 5 * slot})
}

func TestStreamsTakeTurns(t *testing.T) {
	b := newBench(roomy)
	b.offerAs(Frame{Stream: 1}, 1500, 1500, 1500)
	b.offerAs(Frame{Stream: 2}, 1500, 1500)
	b.grant(5)
	b.expect(t, at(1, 0), at(4, slot), at(2, 2*slot), at(5, 3*slot), at(3, 4*slot))
}

func TestALateFrameLetsOnlyAFewFreshOnesPass(t *testing.T) {
	b := newBench(roomy)
	b.now = b.now.Add(-lateAfter)
	b.offerAs(Frame{Stream: 1}, 1500)
	b.now = b.now.Add(lateAfter)
	b.offerAs(Frame{Stream: 2}, 1500, 1500, 1500, 1500, 1500)
	b.grant(6)
	b.expect(t, at(2, 0), at(3, slot), at(4, 2*slot), at(5, 3*slot), at(1, 4*slot), at(6, 5*slot))
}

func TestAFrameThatDoesNotFitKeepsItsTurn(t *testing.T) {
	b := newBench(roomy)
	b.offerAs(Frame{Stream: 1}, 300, 300, 300, 300)
	b.offerAs(Frame{Stream: 2}, 1500)
	b.grant(3)
	b.expect(t, at(1, 0), at(2, 0), at(3, 0), at(5, slot), at(4, 2*slot))
}

func TestAFrameReplacesOnlyItsOwnStream(t *testing.T) {
	for _, state := range []bool{true, false} {
		b := newBench(Limits{Length: 8, Age: time.Second, Replace: !state})
		b.SetUrgentWaits(true)
		b.offerAs(Frame{Stream: 1, State: state}, 1500)
		b.offerAs(Frame{Stream: 2}, 1500)
		b.offerAs(Frame{Stream: 1, Urgent: true}, 1500, 1500)
		b.offerAs(Frame{Stream: 1, State: state}, 1500)
		b.grant(9)
		b.expect(t, at(3, 0), at(4, slot), at(5, 2*slot), at(2, 3*slot))
	}
}

func TestAFloodOverflowsOnlyItself(t *testing.T) {
	b := newBench(Limits{Length: 3, Age: time.Second})
	b.offerAs(Frame{Stream: 1}, 1500)
	b.offerAs(Frame{Stream: 2}, 1500, 1500, 1500, 1500)
	b.grant(9)
	b.expect(t, at(1, 0), at(4, slot), at(5, 2*slot))
}

func TestAnUrgentFrameNeedsNoSlot(t *testing.T) {
	b := newBench(roomy)
	b.offer(100)
	b.warn()
	b.grant(0)
	b.expect(t, at(2, -slot), at(3, slot), at(3, 4*slot))
	if c, p := b.Counts(), b.Progress(); c.Sent != 1 || c.Repeated != 2 || p.Broadcasts != 3 || accounted(c) != 2 {
		t.Errorf("the counts are %+v, and the progress %+v", c, p)
	}
}

func TestRepeatsAreTakenBack(t *testing.T) {
	for name, stop := range map[string]func(*bench){
		"Revoke":         (*bench).Revoke,
		"Flush":          (*bench).Flush,
		"SetUrgentWaits": func(b *bench) { b.SetUrgentWaits(true) },
		"a stall":        func(b *bench) { b.now = b.now.Add(2 * maxRepeatLateness) },
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(roomy)
			b.warn()
			b.run(window(0).Start, 0)
			stop(b)
			b.run(b.now.Add(time.Second), 0)
			b.expect(t, at(1, -slot))
		})
	}
}

func TestAnUrgentFrameTakesItsTimeFromTheSlot(t *testing.T) {
	b := newBench(roomy)
	b.offer(1500)
	b.now = window(0).Start.Add(-100 * µs)
	b.offerAs(Frame{Urgent: true}, 400)
	b.grant(2)
	b.expect(t, at(2, -100*µs), at(1, slot))
	if n := b.Counts().SlotsSkipped; n != 0 {
		t.Errorf("%d slots count as skipped, though no wake was late", n)
	}
}

func TestAShorterAccessFitsMoreFrames(t *testing.T) {
	b := newBench(roomy)
	b.SetTiming(97*µs, 20*µs)
	b.offer(300, 300, 300, 300, 300)
	b.grant(2)
	b.expect(t, at(1, 0), at(2, 0), at(3, 0), at(4, 0), at(5, slot))
}

// With any number of streams, each keeps its order, only state is replaced, and the counts add up.
func TestStreamsKeepTheirOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		length := rapid.IntRange(1, 64).Draw(t, "length")
		b := newBench(Limits{Length: length, Age: time.Second})
		b.SetUrgentWaits(rapid.Bool().Draw(t, "waits"))
		streamOf, last, states := map[uint32]uint32{}, map[uint32]uint32{}, uint64(0)
		for n := range 40 {
			for _, s := range rapid.SliceOfN(rapid.Uint32Range(0, 3*maxStreams), 0, 8).Draw(t, "streams") {
				b.offerAs(Frame{Stream: s, Urgent: s == 0, State: s == 1}, 30*int(s))
				if streamOf[b.serial] = s; s == 1 {
					states++
				}
			}
			b.Grant(window(n))
			b.run(window(n).Start.Add(µs), 0)
		}
		for _, w := range b.written {
			if s := streamOf[w.Serial]; w.Serial <= last[s] {
				t.Fatalf("in stream %d, frame %d follows %d", s, w.Serial, last[s])
			}
			last[streamOf[w.Serial]] = w.Serial
		}
		if c := b.Counts(); c.Sent != uint64(len(b.written)) || accounted(c) != uint64(b.serial) || c.Replaced > states {
			t.Fatalf("%d frames offered and %d written, but the counts are %+v", b.serial, len(b.written), c)
		}
	})
}

func TestAStreamGetsItsTurnBackAfterTooManyStreams(t *testing.T) {
	b := newBench(Limits{Length: 64, Age: time.Second})
	for s := range uint32(maxStreams + 20) {
		b.offerAs(Frame{Stream: 100 + s}, 1500)
	}
	b.grant(maxStreams)
	b.offerAs(Frame{Stream: 1, State: true}, 300, 300)
	if n := b.Counts().Replaced; n != 1 {
		t.Errorf("%d frames are replaced, want 1", n)
	}
}
