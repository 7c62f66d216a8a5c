package link

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A sender sends ten frames a second, and a record each second.
type sender struct {
	Link
	now    unit.Instant
	record wire.Record
}

func newSender() *sender {
	s := &sender{now: unit.Instant(time.Hour), record: wire.Record{Sent: math.MaxUint16 - 15}}
	s.record.Requirement = wire.Requirement{Target: 0.9, Range: 150}
	s.second(100, 0)
	return s
}

// second passes one, and ends with a record from the given distance.
func (s *sender) second(metres float64, lost int) (wire.Evidence, bool) {
	for frame := range 10 {
		s.now, s.record.Sent = s.now.Add(100*time.Millisecond), s.record.Sent+1
		if frame >= lost {
			s.Meter.Hear(s.now)
		}
	}
	return s.Mark(s.now, motion.Vec{X: metres}, &s.record, Memory)
}

func TestALinkThatDeliversNothingIsMeasured(t *testing.T) {
	s := newSender()
	for range 3 {
		s.second(100, 10)
	}
	if got := s.History.Tally(0.9); got.Sent != 30 || got.Received != 0 {
		t.Errorf("%+v", got)
	}
}

func TestALinkAwayForUnderTwoSecondsKeepsItsRadius(t *testing.T) {
	for away, want := range map[time.Duration]unit.Metres{1900 * time.Millisecond: 400, 2100 * time.Millisecond: 0} {
		s := newSender()
		s.Own.Radius = 400
		s.Mark(s.now.Add(away/2), motion.Vec{X: 160}, &s.record, Memory)
		s.Mark(s.now.Add(away), motion.Vec{X: 140}, &s.record, Memory)
		if s.Own.Radius != want {
			t.Errorf("after %v away the radius is %g m, not %g", away, s.Own.Radius, want)
		}
	}
}

func TestOnlyLongLinksAreEvidenceAndTheLongestWeighMost(t *testing.T) {
	expected := func(metres float64) float64 {
		s := newSender()
		s.second(metres, 0)
		e, ok := s.second(metres, 2)
		if !ok {
			return 0
		}
		if e.Lost != 2 {
			t.Errorf("at %g m it counts %g lost", metres, e.Lost)
		}
		return e.Expected
	}
	if near, long, full, beyond := expected(60), expected(125), expected(150), expected(170); near != 0 || beyond != 0 ||
		long <= 0 || long > full/2 || math.Abs(full-1) > 1e-9 {
		t.Errorf("of ten frames it expects to lose %g, %g, %g and %g", near, long, full, beyond)
	}
}

func TestOneObstructedLinkDoesNotSpeakForAPool(t *testing.T) {
	var p Pools
	for range 20 {
		p.Add(wire.Evidence{Lost: 1, Expected: 1, Radius: 300})
	}
	p.Add(wire.Evidence{Lost: 100, Expected: 1, Radius: 300})
	if got := p.Round(nil); len(got) != 1 || got[0].Lost/got[0].Expected > 1.3 || got[0].Radius != 300 {
		t.Errorf("%+v", got)
	}
}

func TestNoFrameIsTakenForLostWhateverTheLagOfTheCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var m Meter
		now, count := unit.Instant(time.Hour), rapid.Uint16().Draw(t, "count")
		m.Mark(now, 0, count)
		uncounted := 0
		for range 20 {
			frames := rapid.IntRange(0, 400).Draw(t, "frames")
			for range frames {
				m.Hear(now)
			}
			lag := rapid.IntRange(0, min(frames, 20)).Draw(t, "lag")
			now, count, uncounted = now.Add(time.Second), count+uint16(uncounted+frames-lag), lag
			if s, reading := m.Mark(now, 0, count); reading != Sampled || s.Received != s.Sent {
				t.Fatalf("%+v, reading %d", s, reading)
			}
		}
	})
}

func TestARecordFromBeforeTheMeterListenedStartsNoSample(t *testing.T) {
	var m Meter
	m.Listen(unit.Instant(10 * time.Second))
	m.Mark(unit.Instant(9*time.Second), 0, 100)
	if s, reading := m.Mark(unit.Instant(11*time.Second), 0, 120); reading != Began {
		t.Errorf("%+v, reading %d", s, reading)
	}
}

func TestASteadyRatioIsInItsIntervalAndAnObstacleShowsInSeconds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	s := newSender()
	const seconds, ratio = 5000, 0.95
	covered := 0
	for range seconds {
		lost := 0
		for range 10 {
			if rng.Float64() > ratio {
				lost++
			}
		}
		s.second(100, lost)
		if low, high := s.History.Tally(0.9).Interval(); low <= ratio && ratio <= high {
			covered++
		}
	}
	if covered < 0.93*seconds {
		t.Errorf("the 95%% interval held the ratio in %d of %d seconds", covered, seconds)
	}
	for range 3 {
		s.second(100, 6)
	}
	if _, high := s.History.Tally(0.9).Interval(); high >= 0.9 {
		t.Errorf("3 s behind an obstacle it may still be %g", high)
	}
}

func TestTheHistoryHolds300FramesAndMoreForALinkJustBelowItsTarget(t *testing.T) {
	s := newSender()
	for range 120 {
		s.second(100, 0)
	}
	if got := s.History.Tally(0.9); got.Sent < 300 || got.Sent > 380 {
		t.Errorf("a perfect link is judged on %+v", got)
	}
	for percent, seconds := range map[int]int{85: 30, 87: 60, 88: 120, 89: 480} {
		s := newSender()
		for i := range seconds {
			s.second(100, (i+1)*(100-percent)/10-i*(100-percent)/10)
		}
		if _, high := s.History.Tally(0.9).Interval(); high >= 0.9 {
			t.Errorf("after %d s at %d%% it may still be %g", seconds, percent, high)
		}
	}
}

func TestAGoodPastDoesNotHideASlowDecline(t *testing.T) {
	s := newSender()
	for i := range 300 {
		s.second(100, i%2)
	}
	for i := range 40 {
		s.second(100, 1+i%5/4)
	}
	if low, _ := s.History.Tally(0.9).Interval(); low >= 0.9 {
		t.Errorf("after 40 s at 88%% it is at least %g", low)
	}
}
