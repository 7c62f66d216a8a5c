package skew

import (
	"slices"
	"time"
)

const (
	// Lateness shows another clock once it has lasted this long, over this many
	// beacons of one neighbour or of a crowd.
	lasting    = time.Second
	leastRun   = 5
	leastCrowd = 12
	// leastEarly is how many beacons it takes to silence a node, so that a stray one does not.
	leastEarly = 3
	// fresh is how long a neighbour's least lateness stands against its later beacons.
	fresh = 800 * time.Millisecond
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

// A tally sets our side against the strongest other that has not yielded.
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
	crowd, crowded := v.steadyCrowd()
	var counted [samples]bool
	dissent := make([]ballot, 0, samples)
	for i := range v.kept {
		if counted[i] {
			continue
		}
		b, proven, agreed := v.ballot(i, &counted)
		switch {
		case proven || b.offset > v.tolerance && crowded && v.alike(b.offset, crowd):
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
		if !v.alike(v.back(i).late, 0) {
			return false
		}
	}
	return true
}

// ballot sums up the neighbour whose newest sample is the given one, and marks
// its samples as counted. If its clock is neither proven to differ nor has
// lately agreed, it abstains.
func (v *Vote) ballot(newest int, counted *[samples]bool) (b ballot, proven, agreed bool) {
	last := v.back(newest)
	b = ballot{from: last.from, offset: last.late, yielding: last.yielding}
	run, began := make([]time.Duration, 0, samples), last.at
	for i := newest; i < v.kept; i++ {
		s := v.back(i)
		if s.from != b.from {
			continue
		}
		counted[i] = true
		if last.at.Sub(s.at) <= fresh {
			b.offset = min(b.offset, s.late)
		}
		if v.alike(s.late, 0) {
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
	if len(run) >= leastRun && last.at.Sub(began) >= lasting {
		if offset, ok := v.steady(run); ok {
			b.offset = offset
			return b, true, agreed
		}
	}
	return b, b.yielding, agreed
}

// steadyCrowd looks for one lateness among all neighbours together, for in a
// crowd none is heard often enough to show it alone.
func (v *Vote) steadyCrowd() (offset time.Duration, ok bool) {
	lates, timely := make([]time.Duration, 0, samples), 0
	for i := range v.kept {
		s := v.back(i)
		if s.yielding {
			continue
		}
		lates = append(lates, s.late)
		if s.late <= v.tolerance {
			timely++
		}
		// The shortest stretch that can tell, so that older agreement does not delay it.
		if len(lates) >= leastCrowd && v.back(0).at.Sub(s.at) >= lasting*3/2 {
			if timely > len(lates)/10 {
				break
			}
			return v.steady(lates)
		}
	}
	return 0, false
}

// steady returns the floor of some latenesses, and whether it is another
// clock's. Beacons that found the medium idle lie just above that floor, and
// are a good part of all; those that queued spread out. The lowest tenth may
// come from nodes with faults of their own.
func (v *Vote) steady(lates []time.Duration) (floor time.Duration, ok bool) {
	slices.Sort(lates)
	low := len(lates) / 10
	floor = lates[low]
	return floor, floor > v.tolerance && v.alike(lates[low+len(lates)*2/5], floor)
}

// sideOf returns the dissenters that have a given clock and have not yielded.
func (v *Vote) sideOf(offset time.Duration, dissent []ballot) (s side) {
	beacons := 0
	for _, b := range dissent {
		if !b.yielding && v.alike(b.offset, offset) {
			s.join(b.from)
			beacons += b.beacons
		}
	}
	if beacons < leastEarly {
		return side{}
	}
	return s
}
