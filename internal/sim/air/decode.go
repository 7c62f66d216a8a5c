package air

import (
	"cmp"
	"math"
	"slices"
	"time"

	"cpsd/unit"
)

// An edge is the start (+1) or the end (-1) of a rival.
type edge struct {
	at    time.Duration
	rival int
	sign  unit.Milliwatts
}

// decode settles the fate of a frame that has ended, and returns the arrivals
// that are in range or decoded.
func (m *Medium) decode(t *transmission) []Arrival {
	ch := m.paths.Channel()
	m.order(t.rivals)
	m.powers = slices.Grow(m.powers[:0], len(t.rivals))[:len(t.rivals)]
	kept := t.arrivals[:0]
	for i := range t.arrivals {
		a := &t.arrivals[i]
		if a.Vehicle.Gone {
			continue
		}
		tolerance, enough := ch.Tolerance(a.Signal), unit.Milliwatts(math.Inf(1))
		if !a.InRange {
			enough = tolerance
		}
		a.Interference, a.Deaf = m.interference(t.rivals, a, enough)
		a.Decoded = !a.Deaf && a.Interference <= tolerance
		if a.InRange && !a.Deaf {
			a.Chance = ch.Delivery(a.Distance, a.Mean, a.Interference)
		}
		if a.InRange || a.Decoded {
			kept = append(kept, *a)
		}
	}
	return kept
}

// order lists the rivals' edges by time. It lists none where all rivals are on
// the air at once, as in a slot, because their peak is then their sum.
func (m *Medium) order(rivals []rival) {
	m.edges = m.edges[:0]
	if !slices.ContainsFunc(rivals, func(r rival) bool { return r.end <= rivals[len(rivals)-1].start }) {
		return
	}
	for i, r := range rivals {
		m.edges = append(m.edges, edge{r.start, i, 1}, edge{r.end, i, -1})
	}
	slices.SortStableFunc(m.edges, func(a, b edge) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.sign, b.sign)) })
}

// interference draws the rivals' powers at a receiver, and returns the peak of
// their sum, or any one power above enough. A receiver among the rivals is deaf.
func (m *Medium) interference(rivals []rival, a *Arrival, enough unit.Milliwatts) (peak unit.Milliwatts, deaf bool) {
	ch := m.paths.Channel()
	var sum unit.Milliwatts
	for i := range rivals {
		r := &rivals[i]
		if r.sender == a.Vehicle {
			return 0, true
		}
		d := r.from.To(a.At)
		power := ch.Mean(d) * unit.Milliwatts(ch.Fade(d, m.random()))
		if m.paths.field != nil {
			power *= m.paths.shadow(r.sender, a.Vehicle, d)
		}
		if power > enough {
			return power, false
		}
		m.powers[i] = power
		sum += power
	}
	if len(m.edges) == 0 {
		return sum, false
	}
	sum = 0
	for _, e := range m.edges {
		if sum += e.sign * m.powers[e.rival]; sum > peak {
			peak = sum
		}
	}
	return peak, false
}
