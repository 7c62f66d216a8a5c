package air

import (
	"cmp"
	"math"
	"slices"
	"time"

	"cpsd/internal/sim/world"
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
		a.Interference, a.Deaf = m.interference(t.rivals, &a.Sighting, enough)
		if allDrawn := len(m.powers) > 0; allDrawn && len(m.edges) > 0 {
			a.Interference = m.peak()
		}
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

// interference draws each rival's power at a receiver into m.powers, and returns
// their sum, or any one that is above enough. A receiver among the rivals is deaf.
func (m *Medium) interference(rivals []rival, at *world.Sighting, enough unit.Milliwatts) (sum unit.Milliwatts, deaf bool) {
	ch, shadowed := m.paths.Channel(), m.paths.field != nil
	m.powers = slices.Grow(m.powers[:0], len(rivals))
	powers, draws := m.powers[:len(rivals)], m.draws
	m.draws += uint64(len(rivals))
	for i := range rivals {
		r := &rivals[i]
		if r.sender == at.Vehicle {
			return 0, true
		}
		draws++
		d := r.from.To(at.At)
		power := ch.Mean(d) * unit.Milliwatts(ch.Fade(d, world.Scramble(draws)))
		if shadowed {
			power *= m.paths.shadow(r.sender, at.Vehicle, d)
		}
		if power > enough {
			return power, false
		}
		powers[i] = power
		sum += power
	}
	m.powers = m.powers[:len(rivals)]
	return sum, false
}

// peak is the highest sum that m.powers reach along m.edges.
func (m *Medium) peak() (peak unit.Milliwatts) {
	var sum unit.Milliwatts
	for _, e := range m.edges {
		if sum += e.sign * m.powers[e.rival]; sum > peak {
			peak = sum
		}
	}
	return peak
}
