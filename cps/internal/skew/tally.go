package skew

import (
	"slices"
	"time"
)

// A side is a group of nodes with one clock.
type side struct {
	size   int
	lowest address
}

func (s *side) join(a address) {
	if s.size == 0 || a < s.lowest {
		s.lowest = a
	}
	s.size++
}

func (s *side) beats(other side) bool {
	return s.size > other.size || s.size == other.size && s.lowest < other.lowest
}

// A tally is the count of our side, and of the largest other side that has not yielded.
type tally struct {
	ours, theirs side
	dissenters   int
	offset       time.Duration
}

// A ballot is one neighbour's evidence.
type ballot struct {
	from     address
	offset   time.Duration
	beacons  int
	yielding bool
}

func (v *Vote) tally(self address) (t tally) {
	t.ours.join(self)
	if v.unanimous() {
		return t
	}
	crowd, crowded := v.crowdLateness()
	var counted [maxSamples]bool
	dissent := make([]ballot, 0, maxSamples)
	for i := range v.kept {
		if counted[i] {
			continue
		}
		b, proven, agreed := v.ballot(i, &counted)
		switch {
		case proven || b.offset > v.tolerance && crowded && v.within(b.offset, crowd):
			dissent = append(dissent, b)
		case agreed:
			t.ours.join(b.from)
		}
	}
	t.dissenters = len(dissent)
	for i, b := range dissent {
		if s := v.sideOf(b.offset, dissent); i == 0 || s.beats(t.theirs) {
			t.theirs, t.offset = s, b.offset
		}
	}
	return t
}

func (v *Vote) unanimous() bool {
	for i := range v.kept {
		if !v.within(v.sampleAt(i).late, 0) {
			return false
		}
	}
	return true
}

// ballot sums up the neighbour whose newest sample is the given one, and marks
// its samples as counted. proven says that its clock differs from ours, and
// agreed that one of its beacons was on time. With neither, it has no vote.
func (v *Vote) ballot(newest int, counted *[maxSamples]bool) (b ballot, proven, agreed bool) {
	last := v.sampleAt(newest)
	b = ballot{from: last.from, offset: last.late, yielding: last.yielding}
	run, began := make([]time.Duration, 0, maxSamples), last.at
	for i := newest; i < v.kept; i++ {
		s := v.sampleAt(i)
		if s.from != b.from {
			continue
		}
		counted[i] = true
		if last.at.Sub(s.at) <= offsetWindow {
			b.offset = min(b.offset, s.late)
		}
		if v.within(s.late, 0) {
			agreed = true
			continue
		}
		b.beacons++
		if !agreed {
			run, began = append(run, s.late), s.at
		}
	}
	if b.offset <= v.tolerance {
		return b, b.offset < -v.tolerance, agreed
	}
	if len(run) >= minLateBeacons && last.at.Sub(began) >= minLateTime {
		if offset, ok := v.steadyLateness(run); ok {
			b.offset = offset
			return b, true, agreed
		}
	}
	return b, b.yielding, agreed
}

// crowdLateness is steadyLateness over all neighbours' beacons together. In a
// crowd, no one neighbour has enough samples.
func (v *Vote) crowdLateness() (offset time.Duration, ok bool) {
	lates, timely := make([]time.Duration, 0, maxSamples), 0
	for i := range v.kept {
		s := v.sampleAt(i)
		if s.yielding {
			continue
		}
		lates = append(lates, s.late)
		if s.late <= v.tolerance {
			timely++
		}
		// Use as few of the newest samples as suffice: older ones may predate the fault.
		if len(lates) >= minCrowdBeacons && v.sampleAt(0).at.Sub(s.at) >= minLateTime*3/2 {
			if timely > len(lates)/10 {
				break
			}
			return v.steadyLateness(lates)
		}
	}
	return 0, false
}

// steadyLateness returns the floor of some latenesses, and whether it shows
// another clock. It does if two fifths of them lie just above the floor, as
// beacons that found the medium idle do; those that queued spread out. The
// lowest tenth is left out, as it may come from nodes with faults of their own.
func (v *Vote) steadyLateness(lates []time.Duration) (floor time.Duration, ok bool) {
	slices.Sort(lates)
	low := len(lates) / 10
	floor = lates[low]
	return floor, floor > v.tolerance && v.within(lates[low+len(lates)*2/5], floor)
}

// sideOf returns the dissenters that have a given clock and have not yielded.
func (v *Vote) sideOf(offset time.Duration, dissent []ballot) (s side) {
	beacons := 0
	for _, b := range dissent {
		if !b.yielding && v.within(b.offset, offset) {
			s.join(b.from)
			beacons += b.beacons
		}
	}
	if beacons < minSideBeacons {
		return side{}
	}
	return s
}
