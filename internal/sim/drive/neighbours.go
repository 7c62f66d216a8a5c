package drive

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/internal/record"
	"cpsd/unit"
)

// byBeacons names the series of the senders that have no recording.
const byBeacons = "cps, by beacons"

// A neighbour is a node with no recording. Its beacons say where it is, and how many frames it has sent.
type neighbour struct {
	// track is thinned, for the trace.
	track track
	// Its last beacon was from last, and counted its frames up to countedAt.
	cps.Sighting
	last      place
	countedAt unit.Instant
	// heard are its frames since then, and surplus those that were heard before they were counted.
	heard   []arrival
	surplus int
	counter counter
}

func (d *Drive) takeNeighbour(r *recording, e *record.Event) {
	f := &e.Frame
	n := r.neighbours[f.From]
	if e.Kind == record.KindHeard {
		if n != nil && f.Counted && e.At.Sub(n.last.at) <= r.real(maxBeaconGap) {
			n.heard = append(n.heard, arrival{at: e.At, signal: int8(f.Signal)})
		}
		return
	}
	s, ok := cps.ReadBeacon(f.Payload())
	if !ok || f.Forged || n != nil && e.At <= n.last.at {
		return
	}
	here, countedAt := place{at: e.At, on: world.OnEarth(s.Position.Lat, s.Position.Lon)}, e.At.Add(-r.real(s.CountAge))
	if n == nil {
		n = &neighbour{counter: d.newCounter(byBeacons, r)}
		r.neighbours[f.From] = n
	}
	counted := 0
	for counted < len(n.heard) && n.heard[counted].at <= countedAt {
		counted++
	}
	span, sent := countedAt.Sub(n.countedAt), int(s.Sent-n.Sent)
	if !n.track.broken && s.Nonce == n.Nonce && span > 0 && span <= r.real(maxBeaconGap) && float64(sent) <= maxFrameRate*min(span, maxBeaconGap).Seconds() {
		n.count(r, here, span, sent, n.heard[:counted])
	}
	if places := n.track.places; len(places) == 0 || n.track.broken || e.At.Sub(places[len(places)-1].at) >= r.real(traceStep) {
		n.track.add(e.At, here.on, r.real(maxBeaconGap))
	}
	n.Sighting, n.last, n.countedAt, n.heard = s, here, countedAt, slices.Delete(n.heard, 0, counted)
}

// count counts the frames of the span between two beacons. Those that were lost are spread evenly over it.
func (n *neighbour) count(r *recording, next place, span time.Duration, sent int, heard []arrival) {
	add := func(o outcome) {
		if here, ok := r.track.at(o.at); ok {
			o.distance, o.sent = distance(here, between(n.last, next, o.at)), true
			n.counter.add(o)
		}
	}
	for _, a := range heard {
		add(outcome{at: a.at, delivered: true, signal: a.signal})
	}
	lost := sent - len(heard) - n.surplus
	n.surplus = min(max(-lost, 0), len(heard))
	for i := range lost {
		add(outcome{at: n.countedAt.Add(span / time.Duration(2*lost) * time.Duration(2*i+1))})
	}
}

// addresses returns the neighbours', in order.
func (r *recording) addresses() []cps.Address {
	return slices.SortedFunc(maps.Keys(r.neighbours), func(a, b cps.Address) int { return bytes.Compare(a[:], b[:]) })
}
