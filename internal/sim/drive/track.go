package drive

import (
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"cpsd/unit"
)

// A track is where a vehicle was, in the order of time.
type track struct {
	places []place
	// broken says that the next place does not follow on from the last.
	broken bool
}

type place struct {
	at unit.Instant
	on r3.Vec
	// joined says that the vehicle went straight here from the place before.
	joined bool
}

// add appends a place, unless it is out of order.
func (t *track) add(at unit.Instant, on r3.Vec, maxGap time.Duration) {
	n := len(t.places)
	if n > 0 && at <= t.places[n-1].at {
		return
	}
	t.places = append(t.places, place{at, on, n > 0 && !t.broken && at.Sub(t.places[n-1].at) <= maxGap})
	t.broken = false
}

// at returns the place at a time, if it is known.
func (t *track) at(at unit.Instant) (r3.Vec, bool) {
	i := sort.Search(len(t.places), func(i int) bool { return t.places[i].at > at })
	if i == len(t.places) || !t.places[i].joined {
		return r3.Vec{}, false
	}
	return between(t.places[i-1], t.places[i], at), true
}

func between(a, b place, at unit.Instant) r3.Vec {
	return r3.Add(a.on, r3.Scale(float64(at-a.at)/float64(b.at-a.at), r3.Sub(b.on, a.on)))
}

func distance(a, b r3.Vec) unit.Metres { return unit.Metres(r3.Norm(r3.Sub(a, b))) }
