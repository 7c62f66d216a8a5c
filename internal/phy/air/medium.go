package air

import (
	"cmp"
	"slices"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// A Medium is one frequency, with a card on it for each vehicle.
type Medium struct {
	world       *world.World
	paths       *Paths
	listener    Listener
	mode        ofdm.Mode
	backoffSlot time.Duration
	draws       uint64 // the state of the random numbers

	cards        world.Table[*card]
	noise        world.Table[unit.Milliwatts] // see SetNoise
	anyKeen      bool
	onAir, spare []*transmission

	// Scratch memory, kept to save allocations.
	near   []world.Neighbor
	powers []unit.Milliwatts
	edges  []edge
}

// A transmission is a frame, with what the medium remembers of it until its end.
type transmission struct {
	Frame
	arrivals []Arrival
	// interferers are the frames that overlap it, in the order of their starts.
	interferers []interferer
	finish      func() // the event at End
}

type interferer struct {
	from       world.Point
	sender     *world.Vehicle
	start, end time.Duration
}

// NewMedium returns a medium with no cards. Every vehicle of the world must Join
// it.
func NewMedium(w *world.World, paths *Paths, mode ofdm.Mode, seed uint64, l Listener) *Medium {
	return &Medium{
		world: w, paths: paths, listener: l, mode: mode,
		backoffSlot: mode.BackoffSlot(), draws: seed,
	}
}

// random returns 64 random bits. It is SplitMix64, which the compiler inlines,
// unlike the generators of math/rand: drawing fades is most of a run's work.
func (m *Medium) random() uint64 {
	m.draws++
	return world.Mix64(m.draws)
}

func (m *Medium) newTransmission() *transmission {
	if n := len(m.spare); n > 0 {
		t := m.spare[n-1]
		m.spare = m.spare[:n-1]
		return t
	}
	t := new(transmission)
	t.finish = func() { m.end(t) }
	return t
}

func (m *Medium) airtime(t *transmission) time.Duration {
	return ofdm.Mode{Width: m.mode.Width, Rate: cmp.Or(t.Rate, m.mode.Rate)}.Airtime(t.Bytes)
}

// NextEnd returns the earliest time at which one of the frames given so far can
// end, or Never. A caller that runs in real time may sleep until then.
func (m *Medium) NextEnd() time.Duration {
	end := Never
	for _, t := range m.onAir {
		end = min(end, t.End)
	}
	for _, v := range m.world.Vehicles() {
		for _, q := range m.cards[v.Index].queues {
			if len(q.frames) > 0 && q.due != Never {
				end = min(end, q.due+m.airtime(q.frames[0]))
			}
		}
	}
	return end
}

// start puts a frame on the air.
func (m *Medium) start(c *card, t *transmission) {
	now := m.world.Now()
	t.Start, t.End, t.From = now, now+m.airtime(t), t.Sender.At(now)
	c.sendingUntil = t.End
	c.markBusy(now, t.End)

	t.interferers = t.interferers[:0]
	for _, o := range m.onAir {
		if o.End > now && o.From.Distance(t.From) < channel.Horizon {
			o.interferers = append(o.interferers, interferer{t.From, t.Sender, t.Start, t.End})
			t.interferers = append(t.interferers, interferer{o.From, o.Sender, o.Start, o.End})
		}
	}
	m.onAir = append(m.onAir, t)
	m.propagate(t)
	m.world.At(t.End, t.finish)
	m.listener.Started(&t.Frame)
}

// propagate draws the power of a frame that starts now at each card that could
// notice it, and has the cards that sense it defer.
func (m *Medium) propagate(t *transmission) {
	ch := m.paths.Channel()
	sensitivity, farthest := ch.Sensitivity(), m.paths.farthest
	if m.anyKeen {
		sensitivity, farthest = keenSensitivity(ch), m.paths.keenFarthest
	}
	t.arrivals = t.arrivals[:0]
	m.near = m.world.Around(t.Sender, max(farthest, t.Range), m.near)
	for i := range m.near {
		s := &m.near[i]
		mean := ch.Mean(s.Distance) // Paths.Mean, which is too long to be inlined
		if !m.paths.clear() {
			if mean *= m.paths.gain(t.Sender, s.Vehicle, s.Distance); mean == 0 && s.Distance >= t.Range {
				continue
			}
		}
		signal := mean * unit.Milliwatts(ch.Fade(s.Distance, m.random()))
		inRange := s.Distance < t.Range
		if signal < sensitivity && !inRange {
			continue
		}
		if c := m.cards[s.Vehicle.Index]; m.senses(c, t, s, signal) {
			m.deferTo(c, t)
		}
		if inRange || t.BeyondRange && ch.Decodes(signal, 0) {
			walled := inRange && !m.paths.Linked(t.Sender, s.Vehicle, s.Distance)
			t.arrivals = append(t.arrivals, Arrival{Neighbor: *s, Mean: mean, Signal: signal, InRange: inRange && !walled, Walled: walled})
		}
	}
}

func (m *Medium) end(t *transmission) {
	i := slices.Index(m.onAir, t)
	m.onAir = slices.Delete(m.onAir, i, i+1)
	m.listener.Ended(&t.Frame, m.decode(t))
	m.spare = append(m.spare, t)
}
