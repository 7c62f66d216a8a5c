package air

import (
	"cmp"
	"math"
	"slices"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// An edge is the start (+1) or the end (-1) of an interferer.
type edge struct {
	at         time.Duration
	interferer int
	sign       unit.Milliwatts
}

// decode works out who receives a frame that has ended. It returns the arrivals
// that are within the frame's range, or decoded.
func (m *Medium) decode(t *transmission) []Arrival {
	ch := m.paths.Channel()
	m.sortEdges(t.interferers)
	kept := t.arrivals[:0]
	for i := range t.arrivals {
		a := &t.arrivals[i]
		if a.Vehicle.Gone {
			continue
		}
		if a.Walled && !ch.Decodes(a.Signal, 0) {
			kept = append(kept, *a)
			continue
		}
		noise := m.noise[a.Vehicle.Index]
		tolerance, limit := ch.Tolerance(a.Signal), unit.Milliwatts(math.Inf(1))
		if !a.InRange { // only Decoded is wanted, so one strong interferer settles it
			limit = tolerance
		}
		a.Interference, a.Sending = m.interference(t.interferers, &a.Neighbor, limit)
		if complete := len(m.powers) > 0; complete && len(m.edges) > 0 {
			a.Interference = m.peak()
		}
		a.Interference += noise
		a.Decoded = !a.Sending && a.Interference <= tolerance
		if a.InRange && !a.Sending {
			a.Chance = ch.Delivery(a.Distance, a.Mean, a.Interference)
		}
		if a.InRange || a.Walled || a.Decoded {
			kept = append(kept, *a)
		}
	}
	return kept
}

// sortEdges fills m.edges in order of time. It leaves it empty if all interferers
// are on the air at once, as in a slot, because their peak is then their sum.
func (m *Medium) sortEdges(interferers []interferer) {
	m.edges = m.edges[:0]
	if !slices.ContainsFunc(interferers, func(r interferer) bool { return r.end <= interferers[len(interferers)-1].start }) {
		return
	}
	for i, r := range interferers {
		m.edges = append(m.edges, edge{r.start, i, 1}, edge{r.end, i, -1})
	}
	slices.SortStableFunc(m.edges, func(a, b edge) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.sign, b.sign)) })
}

// interference draws each interferer's power at a receiver into m.powers, and
// returns their sum. It stops early, and leaves m.powers empty, if one power is
// above limit (it returns that one) or if the receiver is itself sending.
func (m *Medium) interference(interferers []interferer, at *world.Neighbor, limit unit.Milliwatts) (sum unit.Milliwatts, sending bool) {
	ch, obstructed := m.paths.channel, !m.paths.clear()
	m.powers = slices.Grow(m.powers[:0], len(interferers))
	powers, draws := m.powers[:len(interferers)], m.draws
	m.draws += uint64(len(interferers))
	for i := range interferers {
		r := &interferers[i]
		if r.sender == at.Vehicle {
			return 0, true
		}
		draws++
		d := r.from.Distance(at.At)
		power := ch.Mean(d) * unit.Milliwatts(ch.Fade(d, world.Mix64(draws)))
		if obstructed {
			power *= m.paths.gain(r.sender, at.Vehicle, d)
		}
		if power > limit {
			return power, false
		}
		powers[i] = power
		sum += power
	}
	m.powers = m.powers[:len(interferers)]
	return sum, false
}

// peak is the highest sum that m.powers reach along m.edges.
func (m *Medium) peak() (peak unit.Milliwatts) {
	var sum unit.Milliwatts
	for _, e := range m.edges {
		if sum += e.sign * m.powers[e.interferer]; sum > peak {
			peak = sum
		}
	}
	return peak
}
