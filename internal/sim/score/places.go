package score

import (
	"cmp"
	"slices"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
)

// A Sighting is the delivery ratio of links in their first half second in sight.
type Sighting struct {
	PDR    float64 `json:"pdr"`
	Frames int     `json:"frames"`
}

// A MissedLink is one below its target, at the place where it did worst.
type MissedLink struct {
	From, To world.Point
	// Ratio is the link's delivery ratio.
	Ratio float64
}

const walled time.Duration = -1

// noteSight keeps where a link does worst, and counts its first frames in sight.
func (s *Scorer) noteSight(l *link, f *air.Frame, a *air.Arrival) {
	if a.Chance < l.worst.Ratio {
		l.worst = MissedLink{f.From, a.At, a.Chance}
	}
	if l.sighted == walled {
		l.sighted = f.Start
	}
	if l.sighted > 0 && f.Start-l.sighted < sightTime {
		s.firstSight.add(tally{1, a.Chance})
	}
}

func (s *Scorer) noteMissed(l *link) {
	m := MissedLink{l.worst.From, l.worst.To, l.ratio()}
	if i, _ := slices.BinarySearchFunc(s.missed, m, func(a, b MissedLink) int { return cmp.Compare(a.Ratio, b.Ratio) }); i < MaxMissed {
		s.missed = slices.Insert(s.missed[:min(len(s.missed), MaxMissed-1)], i, m)
	}
}
