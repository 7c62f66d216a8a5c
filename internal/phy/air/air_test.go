package air

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

var mode = ofdm.Mode{Width: 10, Rate: 6}

// A street is parked vehicles on one medium, and what they sent.
type street struct {
	world.World
	*Medium
	frames   []Frame
	arrivals [][]Arrival
}

func (s *street) Started(*Frame) {}

func (s *street) Ended(f *Frame, arrivals []Arrival) {
	s.frames, s.arrivals = append(s.frames, *f), append(s.arrivals, slices.Clone(arrivals))
}

func reference(t *testing.T, fading bool) *channel.Channel {
	t.Helper()
	p := channel.Reference()
	p.Fading = fading
	ch, err := channel.New(p)
	if err != nil {
		t.Fatal(err)
	}
	return ch
}

func park(ch *channel.Channel, keen bool, positions ...unit.Metres) *street {
	s := new(street)
	s.Medium = NewMedium(&s.World, NewPaths(ch, nil), mode, 1, s)
	for i, x := range positions {
		s.Join(s.Move(strconv.Itoa(i), world.Point{X: x}, 0, world.Velocity{}), keen)
	}
	return s
}

func (s *street) send(at time.Duration, vehicle, bytes int, immediate bool) {
	s.At(at, func() { s.Send(Frame{Sender: s.Vehicles()[vehicle], Bytes: bytes, Range: 150, Immediate: immediate}) })
}

// fate is that of the first frame of one vehicle at another.
func (s *street) fate(from, to int) Arrival {
	arrivals := s.arrivals[slices.IndexFunc(s.frames, func(f Frame) bool { return f.Sender.Index == from })]
	return arrivals[slices.IndexFunc(arrivals, func(a Arrival) bool { return a.Vehicle.Index == to })]
}

func TestACardOnAnIdleMediumWaitsForAIFSAndEachBackoff(t *testing.T) {
	s := park(reference(t, false), false, 0)
	const period = 10 * time.Millisecond
	for i := range 200 {
		s.send(time.Duration(i)*period, 0, 1500, false)
	}
	s.RunUntil(time.Minute)
	waits := map[time.Duration]bool{}
	for _, f := range s.frames {
		waits[f.Start%period] = true
		if wait := f.Start % period; wait < mode.AIFS() || wait > mode.MaxAccess() || f.End-f.Start != 2096*time.Microsecond {
			t.Fatalf("a frame waited %v and lasted %v", wait, f.End-f.Start)
		}
	}
	if busy := s.Busy(s.Vehicles()[0]); len(waits) != mode.ContentionWindow()+1 || busy != 200*2096*time.Microsecond {
		t.Errorf("it drew %d different backoffs, and was busy for %v", len(waits), busy)
	}
}

func TestAVoiceFrameWaitsLessAndPassesBestEffort(t *testing.T) {
	s := park(reference(t, false), false, 0)
	const period = 10 * time.Millisecond
	for i := range 100 {
		s.send(time.Duration(i)*period, 0, 1500, false)
		s.At(time.Duration(i)*period, func() { s.Send(Frame{Sender: s.Vehicles()[0], Bytes: 400, Voice: true}) })
	}
	s.RunUntil(time.Minute)
	waits := map[int64]bool{}
	for pair := range slices.Chunk(s.frames, 2) {
		waits[(pair[0].Start % period).Microseconds()] = true
		if gap := pair[1].Start - pair[0].End; !pair[0].Voice || gap < mode.AIFS() || gap > mode.MaxAccess() {
			t.Fatalf("the card sent %+v", pair)
		}
	}
	if got := slices.Sorted(maps.Keys(waits)); len(s.frames) != 200 || !slices.Equal(got, []int64{58, 71, 84, 97}) {
		t.Errorf("it sent %d frames, and the voice class waited %v µs", len(s.frames), got)
	}
}

func TestACardSendsOneFrameAtATime(t *testing.T) {
	ch := reference(t, false)
	rapid.Check(t, func(t *rapid.T) {
		s, count := park(ch, false, 0), rapid.IntRange(2, 12).Draw(t, "frames")
		for range count {
			f := Frame{Sender: s.Vehicles()[0], Voice: rapid.Bool().Draw(t, "voice"), Immediate: rapid.Bool().Draw(t, "immediate")}
			s.At(time.Duration(rapid.IntRange(0, 40).Draw(t, "at"))*mode.BackoffSlot(), func() { s.Send(f) })
		}
		s.RunUntil(time.Second)
		for i := 1; i < count; i++ {
			if s.frames[i].Start < s.frames[i-1].End {
				t.Fatalf("%+v overlaps %+v", s.frames[i], s.frames[i-1])
			}
		}
	})
}

func TestACardDefersToWhatItSenses(t *testing.T) {
	// A frame arrives with -85 dBm at 235 m, and 4 dB above the noise at 382 m.
	for _, c := range []struct {
		apart                   unit.Metres
		keen, immediate, defers bool
	}{
		{apart: 230, defers: true},
		{apart: 240},
		{apart: 375, keen: true, defers: true},
		{apart: 390, keen: true},
		{apart: 10, immediate: true},
	} {
		s := park(reference(t, false), c.keen, 0, c.apart)
		s.send(0, 0, 1500, false)
		s.send(time.Millisecond, 1, 1500, c.immediate)
		s.RunUntil(time.Second)
		if deferred := s.frames[1].Start >= s.frames[0].End+mode.AIFS(); deferred != c.defers {
			t.Errorf("%+v: the second frame starts at %v, and the first ends at %v", c, s.frames[1].Start, s.frames[0].End)
		}
	}
}

func TestASenderReceivesNothing(t *testing.T) {
	s := park(reference(t, false), false, 0, 100)
	s.send(0, 0, 1500, true)
	s.send(2*time.Millisecond, 1, 1, true)
	s.RunUntil(time.Second)
	if a := s.fate(0, 1); !a.Sending || a.Decoded || a.Chance != 0 {
		t.Errorf("got %+v", a)
	}
}

func TestAFrameMustSurviveThePeakOfItsInterference(t *testing.T) {
	// The receiver can bear either of two hidden senders, 235 m from it, but not both.
	ch := reference(t, false)
	for second, want := range map[time.Duration]unit.Milliwatts{100 * time.Microsecond: 2, time.Millisecond: 1} {
		s := park(ch, false, 140, 0, -235, 235)
		s.send(0, 0, 1500, true)
		s.send(0, 2, 100, true)
		s.send(second, 3, 100, true)
		s.RunUntil(time.Second)
		if a := s.fate(0, 1); a.Interference != want*ch.Mean(235) || a.Decoded != (want == 1) {
			t.Errorf("with the second at %v: %g times one's power, and decoded is %t", second, a.Interference/ch.Mean(235), a.Decoded)
		}
	}
}

func TestChanceIsTheShareDecoded(t *testing.T) {
	const frames = 5000
	s := park(reference(t, true), false, 0, 140, 420)
	for i := range frames {
		at := time.Duration(i) * 10 * time.Millisecond
		s.send(at, 0, 1500, true)
		s.send(at, 2, 1500, true)
	}
	s.RunUntil(time.Minute)
	var chance, decoded float64
	for _, a := range slices.Concat(s.arrivals...) {
		if chance += a.Chance / frames; a.Decoded {
			decoded += 1.0 / frames
		}
	}
	if math.Abs(chance-decoded) > 0.02 || chance < 0.5 || chance > 0.9 {
		t.Errorf("the mean chance is %.3f, and the share decoded %.3f", chance, decoded)
	}
}

func TestEveryFrameGoesOutOnceAndNeverTwoOfOneCardAtATime(t *testing.T) {
	ch := reference(t, true)
	rapid.Check(t, func(t *rapid.T) {
		s := park(ch, rapid.Bool().Draw(t, "keen"), 0, 40, 200, 500)
		sent := rapid.IntRange(1, 40).Draw(t, "frames")
		for range sent {
			s.send(time.Duration(rapid.IntRange(0, 20000).Draw(t, "µs"))*time.Microsecond, rapid.IntRange(0, 3).Draw(t, "vehicle"),
				rapid.IntRange(1, 2000).Draw(t, "bytes"), rapid.Bool().Draw(t, "abrupt"))
		}
		s.RunUntil(time.Minute)
		var free [4]time.Duration
		for _, f := range s.frames {
			if f.Start < free[f.Sender.Index] {
				t.Errorf("vehicle %s starts at %v, and is sending until %v", f.Sender.ID, f.Start, free[f.Sender.Index])
			}
			free[f.Sender.Index] = f.End
		}
		if len(s.frames) != sent {
			t.Errorf("%d frames of %d went out", len(s.frames), sent)
		}
	})
}

func TestLoudNoiseHoldsACardBackUntilItStops(t *testing.T) {
	s := park(reference(t, false), false, 0, 100)
	jammed := s.Vehicles()[0]
	s.SetNoise(jammed, unit.DBm(-60).Milliwatts())
	s.send(0, 0, 1500, false)
	s.send(time.Millisecond, 1, 1500, false)
	s.RunUntil(time.Second)
	if len(s.frames) != 1 || s.fate(1, 0).Decoded || s.NextEnd() != Never {
		t.Fatalf("in noise: frames %+v, arrivals %+v, next end %v", s.frames, s.arrivals, s.NextEnd())
	}
	s.SetNoise(jammed, 0)
	s.RunUntil(time.Minute)
	if len(s.frames) != 2 || s.frames[1].Start > time.Second+mode.MaxAccess() || !s.fate(0, 1).Decoded {
		t.Errorf("after it: frames %+v, arrivals %+v", s.frames, s.arrivals)
	}
}

func TestAFrameLastsAsLongAsItsOwnRateSays(t *testing.T) {
	s := park(reference(t, false), false, 0)
	s.Send(Frame{Sender: s.Vehicles()[0], Bytes: 1500, Rate: 12})
	end := s.NextEnd()
	s.RunUntil(time.Second)
	if f := s.frames[0]; f.End-f.Start != 1072*time.Microsecond || f.End != end {
		t.Errorf("it lasted from %v to %v, and was to end at %v", f.Start, f.End, end)
	}
}
