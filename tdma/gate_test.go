package tdma

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"cpsd/unit"
)

const (
	slot  = 2500 * time.Microsecond
	µs    = time.Microsecond
	epoch = unit.Slot(700_000_000_000)
)

var timing = Timing{Slot: slot, Width: 10, Rate: 6}

// A bench runs a gate's decisions on a clock of its own, with no thread.
type bench struct {
	*Gate
	now     unit.Instant
	serial  uint32
	written []written
}

type written struct {
	Serial  uint32
	At      time.Duration // from the start of slot 0
	airtime time.Duration
}

func newBench(l Limits) *bench {
	return &bench{Gate: newGate(GateConfig{Access: timing.Access(), Guard: Guard, Limits: l}), now: window(-1).Start}
}

func window(n int) Window {
	s := epoch + unit.Slot(n)
	return Window{s.Start(slot), (s + 1).Start(slot)}
}

func (b *bench) frame(payload int) Frame {
	b.serial++
	return Frame{Bytes: binary.BigEndian.AppendUint32(nil, b.serial), Airtime: timing.Airtime(payload), Broadcast: true}
}

func (b *bench) offer(payloads ...int) {
	for _, p := range payloads {
		b.enqueue(b.frame(p), b.now)
	}
}

// run lets the gate work until a time, and wakes it late by so much each time.
func (b *bench) run(until unit.Instant, late time.Duration) {
	for b.now < until {
		due, sleep := b.next(b.now)
		if due {
			b.written = append(b.written, written{binary.BigEndian.Uint32(b.current.bytes[:]), b.now.Sub(window(0).Start), b.current.airtime})
			b.countWrite(true, b.now)
		} else if sleep > 0 {
			b.now = min(b.now.Add(sleep+late), until)
		}
	}
}

func (b *bench) expect(t *testing.T, want ...written) {
	t.Helper()
	same := cmp.Comparer(func(a, b written) bool { return a.Serial == b.Serial && a.At == b.At })
	if diff := cmp.Diff(want, b.written, same); diff != "" {
		t.Errorf("frames written (-want +got):\n%s", diff)
	}
}

func at(serial uint32, d time.Duration) written { return written{Serial: serial, At: d} }

var roomy = Limits{Length: 8, Age: time.Second}

func TestSlotCarriesAsManyFramesAsFit(t *testing.T) {
	b := newBench(roomy)
	b.offer(300, 300, 300, 300, 1500)
	for _, n := range []int{0, 3, 4} {
		b.Grant(window(n))
	}
	b.run(window(9).Start, 0)
	b.expect(t, at(1, 0), at(2, 0), at(3, 0), at(4, 3*slot), at(5, 4*slot))
}

func TestLateWakeSkipsItsSlotAndKeepsTheFrame(t *testing.T) {
	b := newBench(roomy)
	b.offer(1500)
	b.Grant(window(0))
	b.Grant(window(2))
	b.run(window(1).Start, 100*µs)
	b.run(window(9).Start, 99*µs)
	b.expect(t, at(1, 2*slot+99*µs))
	if c := b.Counts(); c.SlotsSkipped != 1 || c.SlotsUsed != 1 {
		t.Errorf("%d slots skipped and %d used, want one of each", c.SlotsSkipped, c.SlotsUsed)
	}
}

func TestFrameQueuedWithinASlotWaitsForTheNext(t *testing.T) {
	b := newBench(roomy)
	b.Grant(window(0))
	b.Grant(window(1))
	b.now = window(0).Start.Add(200 * µs)
	b.offer(100)
	b.run(window(9).Start, 0)
	b.expect(t, at(1, slot))
	if n := b.Counts().SlotsSkipped; n != 0 {
		t.Errorf("%d slots count as skipped, though no wake was late", n)
	}
}

func TestQueueDropsItsOldest(t *testing.T) {
	for name, c := range map[string]struct {
		limits Limits
		first  uint32
		count  func(Counts) uint64
		want   uint64
	}{
		"length":  {Limits{Length: 3, Age: time.Second}, 3, func(c Counts) uint64 { return c.Overflowed }, 2},
		"replace": {Limits{Length: 8, Age: time.Second, Replace: true}, 5, func(c Counts) uint64 { return c.Replaced }, 4},
		"age":     {Limits{Length: 8, Age: 3 * slot}, 4, func(c Counts) uint64 { return c.Expired }, 3},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(c.limits)
			for n := range 5 {
				b.now = window(n - 6).Start
				b.offer(1500)
			}
			b.Grant(window(0))
			b.run(window(1).Start, 0)
			b.expect(t, at(c.first, 0))
			if got := c.count(b.Counts()); got != c.want {
				t.Errorf("%d frames dropped, want %d", got, c.want)
			}
		})
	}
}

func TestRevokeTakesBackSlotsAndBeacons(t *testing.T) {
	b := newBench(roomy)
	b.offer(100)
	b.Grant(window(0))
	b.Plan(b.frame(100), window(1))
	b.Revoke()
	b.run(window(9).Start, 0)
	b.expect(t)
}

func TestBeaconGoesAtItsOffsetOrNotAtAll(t *testing.T) {
	b := newBench(roomy)
	for n := range 2 {
		b.Plan(b.frame(470), Window{window(2 * n).Start.Add(1200 * µs), window(2 * n).End})
	}
	b.run(window(1).Start, 0)
	b.run(window(9).Start, 400*µs)
	b.expect(t, at(1, 1200*µs))
	if c := b.Counts(); c.BeaconsSent != 1 || c.BeaconsMissed != 1 {
		t.Errorf("%d beacons sent and %d missed, want one of each", c.BeaconsSent, c.BeaconsMissed)
	}
}

func TestOpenGateKeepsThePaceOfTheAir(t *testing.T) {
	b := newBench(roomy)
	b.SetOpen(true)
	b.now = window(0).Start.Add(7 * µs)
	b.offer(1500, 1500)
	b.run(window(9).Start, 0)
	b.expect(t, at(1, 7*µs), at(2, 7*µs+2096*µs))
}

func TestGateSendsAgainAfterAStepBack(t *testing.T) {
	const hour = int(time.Hour / slot)
	b := newBench(roomy)
	b.offer(1500, 1500)
	b.Grant(window(0))
	b.Grant(window(5))
	b.run(window(1).Start, 0)
	b.now = window(-hour).Start
	b.Revoke()
	b.offer(1500)
	b.Grant(window(1 - hour))
	b.run(window(9-hour).Start, 0)
	b.expect(t, at(1, 0), at(3, slot-time.Hour))
}

// Whatever is offered and however late the wakes, frames go in order, each ends
// within a granted slot after the longest backoff, and the counts add up.
func TestFramesEndWithinGrantedSlots(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBench(Limits{
			Length:  rapid.IntRange(1, 9).Draw(t, "length"),
			Age:     time.Duration(rapid.IntRange(1, 20).Draw(t, "age")) * slot,
			Replace: rapid.Bool().Draw(t, "replace"),
		})
		granted := map[int]bool{}
		for n := range 40 {
			if granted[n] = rapid.Bool().Draw(t, "granted"); granted[n] {
				b.Grant(window(n))
			}
			b.offer(rapid.SliceOfN(rapid.IntRange(0, 1500), 0, 4).Draw(t, "payloads")...)
			until := window(n).Start.Add(time.Duration(rapid.IntRange(0, 2499).Draw(t, "until")) * µs)
			b.run(until, time.Duration(rapid.IntRange(0, 3000).Draw(t, "late"))*µs)
		}
		var freeAt time.Duration
		var last uint32
		for _, w := range b.written {
			n := int(w.At / slot)
			freeAt = max(freeAt, w.At) + timing.Access() + w.airtime
			if w.At < 0 || !granted[n] || freeAt > time.Duration(n+1)*slot || w.Serial <= last {
				t.Fatalf("frame %d, after %d, was written at %v and may last until %v", w.Serial, last, w.At, freeAt)
			}
			last = w.Serial
		}
		if c := b.Counts(); c.Sent != uint64(len(b.written)) || accounted(c) != uint64(b.serial) {
			t.Fatalf("%d frames offered and %d written, but the counts are %+v", b.serial, len(b.written), c)
		}
	})
}

func accounted(c Counts) uint64 {
	return c.Sent + c.Queued + c.Overflowed + c.Replaced + c.Expired + c.Flushed + c.Refused
}
