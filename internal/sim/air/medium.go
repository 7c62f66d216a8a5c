package air

import (
	"slices"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/sim/world"
	"cpsd/unit"
)

// A Medium is one frequency, with a card on it for each vehicle.
type Medium struct {
	world             *world.World
	paths             *Paths
	listener          Listener
	mode              ofdm.Mode
	aifs, backoffSlot time.Duration
	draws             uint64

	cards        world.Table[*card]
	anyKeen      bool
	onAir, spare []*transmission

	// Memory that each frame uses again.
	near   []world.Sighting
	powers []unit.Milliwatts
	edges  []edge
}

// A transmission is a frame with what the medium has to remember until its end.
type transmission struct {
	Frame
	arrivals []Arrival
	// rivals overlap it in time, and are in the order of their starts.
	rivals []rival
	finish func()
}

type rival struct {
	from       world.Point
	sender     *world.Vehicle
	start, end time.Duration
}

// NewMedium returns an empty medium.
func NewMedium(w *world.World, paths *Paths, mode ofdm.Mode, seed uint64, l Listener) *Medium {
	return &Medium{
		world: w, paths: paths, listener: l, mode: mode,
		aifs: mode.AIFS(), backoffSlot: mode.BackoffSlot(), draws: seed,
	}
}

// random is SplitMix64, which unlike math/rand's generators is inlined: fades
// are most of a run's work.
func (m *Medium) random() uint64 {
	m.draws++
	return world.Scramble(m.draws)
}

func (m *Medium) blank() *transmission {
	if n := len(m.spare); n > 0 {
		t := m.spare[n-1]
		m.spare = m.spare[:n-1]
		return t
	}
	t := new(transmission)
	t.finish = func() { m.end(t) }
	return t
}

func (m *Medium) start(c *card, t *transmission) {
	now := m.world.Now()
	t.Start, t.End, t.From = now, now+m.mode.Airtime(t.Bytes), t.Sender.At(now)
	c.sendingUntil = t.End
	c.occupy(now, t.End)

	t.rivals = t.rivals[:0]
	for _, o := range m.onAir {
		if o.End > now && o.From.To(t.From) < channel.Horizon {
			o.rivals = append(o.rivals, rival{t.From, t.Sender, t.Start, t.End})
			t.rivals = append(t.rivals, rival{o.From, o.Sender, o.Start, o.End})
		}
	}
	m.onAir = append(m.onAir, t)
	m.spread(t)
	m.world.At(t.End, t.finish)
	m.listener.Started(&t.Frame)
}

// spread draws a new frame's power at each card that could notice it.
func (m *Medium) spread(t *transmission) {
	ch := m.paths.Channel()
	faintest, reach := ch.Faintest(), m.paths.reach
	if m.anyKeen {
		faintest, reach = keenFaintest(ch), m.paths.keenReach
	}
	t.arrivals = t.arrivals[:0]
	m.near = m.world.Around(t.Sender, max(reach, t.Range), m.near)
	for i := range m.near {
		s := &m.near[i]
		mean := ch.Mean(s.Distance)
		if m.paths.field != nil {
			mean *= m.paths.shadow(t.Sender, s.Vehicle, s.Distance)
		}
		signal := mean * unit.Milliwatts(ch.Fade(s.Distance, m.random()))
		inRange := s.Distance < t.Range
		if signal < faintest && !inRange {
			continue
		}
		if c := m.cards[s.Vehicle.Index]; m.notices(c, t, s, signal) {
			m.sense(c, t.Start, t.End)
		}
		if inRange || t.Overheard && ch.Decodes(signal, 0) {
			t.arrivals = append(t.arrivals, Arrival{Sighting: *s, Mean: mean, Signal: signal, InRange: inRange})
		}
	}
}

func (m *Medium) end(t *transmission) {
	i := slices.Index(m.onAir, t)
	m.onAir = slices.Delete(m.onAir, i, i+1)
	m.listener.Ended(&t.Frame, m.decode(t))
	m.spare = append(m.spare, t)
}
