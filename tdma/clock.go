// Package tdma owns time on the air: the slot clock, the bounded queue, and the
// gate that writes a frame to the card in time to end within its slot, or not at
// all. It does not know why a slot is ours.
package tdma

import (
	"time"

	"cpsd/unit"
)

// A Clock turns readings of the system clock into the time that slots are
// counted in, and back. The zero Clock changes nothing.
type Clock struct {
	// Offset is added to the system clock.
	Offset time.Duration
	// Stretch slows slot time by a whole factor, for emulated test beds.
	Stretch int
}

func (c Clock) factor() int { return max(c.Stretch, 1) }

// At returns the slot time at a reading of the system clock.
func (c Clock) At(system unit.Instant) unit.Instant {
	return system.Add(c.Offset) / unit.Instant(c.factor())
}

// System returns what the system clock reads at a slot time.
func (c Clock) System(t unit.Instant) unit.Instant {
	return (t * unit.Instant(c.factor())).Add(-c.Offset)
}

// Real returns how long a span of slot time really lasts.
func (c Clock) Real(d time.Duration) time.Duration { return d * time.Duration(c.factor()) }

// A StepDetector notices when the system clock is set. Slewing moves the wall
// and the monotonic clock alike, so their difference changes only in a step.
type StepDetector struct {
	origin time.Time
	// The wall clock's lead over the monotonic one lay between least and most.
	least, most time.Duration
}

// Step returns how far the system clock has jumped since the last call.
func (s *StepDetector) Step() time.Duration {
	first := s.origin.IsZero()
	if first {
		s.origin = time.Now()
	}
	// Read the monotonic clock before and after the wall clock, since the thread may be preempted in between.
	before := time.Since(s.origin)
	wall := time.Duration(time.Now().UnixNano() - s.origin.UnixNano())
	least, most := wall-time.Since(s.origin), wall-before
	if !first && least <= s.most+smallestStep && most >= s.least-smallestStep {
		s.least, s.most = max(s.least, min(least, s.most)), min(s.most, max(most, s.least))
		return 0
	}
	step := (least + most - s.least - s.most) / 2
	s.least, s.most = least, most
	if first {
		return 0
	}
	return step
}
