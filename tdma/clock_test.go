package tdma

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/unit"
)

func TestClockConvertsBothWays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Clock{
			Offset:  time.Duration(rapid.Int64Range(-1e13, 1e13).Draw(t, "offset")),
			Stretch: rapid.IntRange(0, 100).Draw(t, "stretch"),
		}
		system := unit.Instant(rapid.Int64Range(1e18, 2e18).Draw(t, "system"))
		n := c.At(system).Slot(slot)
		start, end := c.System(n.Start(slot)), c.System((n + 1).Start(slot))
		if system < start || system >= end || end.Sub(start) != c.Real(slot) {
			t.Fatalf("%d is in slot %d, which lasts from %d to %d", system, n, start, end)
		}
	})
}

func TestStepDetectorTellsAStepFromNoise(t *testing.T) {
	var s StepDetector
	for range 100_000 {
		if step := s.Step(); step != 0 {
			t.Fatalf("saw a step of %v", step)
		}
	}
	// To the detector, a shift of what it remembers is a step of the clock.
	s.least, s.most = s.least+time.Hour, s.most+time.Hour
	if step := s.Step(); step.Round(time.Minute) != -time.Hour || s.Step() != 0 {
		t.Errorf("saw a step of %v, or saw it twice", step)
	}
}

func TestMTUFollowsTheSlot(t *testing.T) {
	for length, want := range map[time.Duration]int{slot: 1500, 10 * time.Millisecond: 1500, time.Millisecond: 381} {
		if got := (Timing{Slot: length, Width: 10, Rate: 6}).MTU(); got != want {
			t.Errorf("a slot of %v has an MTU of %d, want %d", length, got, want)
		}
	}
	if err := (Timing{Slot: 500 * µs, Width: 10, Rate: 6}).Check(); err == nil || !strings.Contains(err.Error(), "at least 579µs") {
		t.Errorf("a slot too short gave %v", err)
	}
}
