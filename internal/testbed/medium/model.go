package medium

import (
	"slices"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/walls"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

const (
	// cardQueue is how many frames a card holds. Derived: half of the 200 at which
	// hwsim itself starts to drop them.
	cardQueue = 100
	// locatePeriod is how long a radio's position and velocity are used. Derived: a car moves
	// about 25 cm in it, which is the step of the channel's table of path loss.
	locatePeriod = 10 * time.Millisecond
	// fcsBytes is the length of the 802.11 checksum, which hwsim's frames lack.
	fcsBytes = 4
)

// A model runs hwsim's frames through the air engine, with one air.Medium for
// each frequency. It makes no system call. Its times are stretched, and count
// from the start of the Medium; the engine's are not stretched.
type model struct {
	world      world.World
	paths      *air.Paths
	mode       ofdm.Mode
	stretch    int
	seed       uint64
	radios     []*radio // by Vehicle.Index
	bands      []*band
	obstacles  obstacles
	ended      func(*transmission)
	nextLocate time.Duration
}

type radio struct {
	*world.Vehicle
	address  Address
	position func(time.Duration) world.Point
	noise    unit.Milliwatts
}

// A band is the engine of one frequency, on which every radio has a card.
type band struct {
	*air.Medium
	model     *model
	frequency unit.MHz
	// queues holds each radio's frames that have not ended, in the order of their hand-over.
	queues map[*world.Vehicle][]*transmission
}

// A transmission is a frame from its hand-over to its end.
type transmission struct {
	handover
	from               *radio
	rate               unit.Mbps
	handed, start, end time.Duration
	receptions         []reception
}

// A reception is a frame that one radio decoded.
type reception struct {
	by     *radio
	signal unit.Milliwatts
}

// obstacles holds the extra loss from one radio to another.
type obstacles map[[2]*world.Vehicle]unit.DB

func (o obstacles) Gain(from, to *world.Vehicle, _ unit.Metres) float64 {
	if loss, ok := o[[2]*world.Vehicle{from, to}]; ok {
		return (-loss).Ratio()
	}
	return 1
}

func (obstacles) Margin() unit.DB { return 0 }

// newModel returns a model that calls ended for each frame as it ends.
func newModel(ch *channel.Channel, cfg Config, ended func(*transmission)) *model {
	m := &model{
		mode: ofdm.Mode{Width: cfg.Width}, stretch: cfg.Stretch, seed: cfg.Seed,
		obstacles: obstacles{}, ended: ended,
	}
	m.paths = air.NewPaths(ch, m.obstacles)
	if len(cfg.Buildings) > 0 {
		m.paths.SetBuildings(air.NewBuildings(&m.world, walls.NewTown(cfg.Buildings)))
	}
	return m
}

func (m *model) add(address Address) *radio {
	r := &radio{Vehicle: m.world.Move(string(address[:]), world.Point{}, 0, world.Velocity{}), address: address}
	m.radios, m.nextLocate = append(m.radios, r), 0
	for _, b := range m.bands {
		b.Join(r.Vehicle, false)
	}
	return r
}

func (m *model) obstruct(a, b *radio, loss unit.DB) {
	m.obstacles[[2]*world.Vehicle{a.Vehicle, b.Vehicle}] = loss
	m.obstacles[[2]*world.Vehicle{b.Vehicle, a.Vehicle}] = loss
}

func (m *model) setNoise(r *radio, power unit.Milliwatts) {
	r.noise = power
	for _, b := range m.bands {
		b.SetNoise(r.Vehicle, power)
	}
}

// band returns that of a frequency, which it makes on first use.
func (m *model) band(frequency unit.MHz) *band {
	if i := slices.IndexFunc(m.bands, func(b *band) bool { return b.frequency == frequency }); i >= 0 {
		return m.bands[i]
	}
	b := &band{model: m, frequency: frequency, queues: map[*world.Vehicle][]*transmission{}}
	b.Medium = air.NewMedium(&m.world, m.paths, m.mode, world.Rand(m.seed, "air", uint64(frequency)).Uint64(), b)
	for _, r := range m.radios {
		b.Join(r.Vehicle, false)
		b.SetNoise(r.Vehicle, r.noise)
	}
	m.bands = append(m.bands, b)
	return b
}

func (m *model) stretched(d time.Duration) time.Duration { return d * time.Duration(m.stretch) }

// advance runs the engine up to and including a time.
func (m *model) advance(now time.Duration) { m.world.RunThrough(now / m.stretched(1)) }

// send queues a frame at the time of the last advance. It returns false if the card is full.
func (m *model) send(t *transmission) bool {
	b, sender := m.band(t.frequency), t.from.Vehicle
	if len(b.queues[sender]) >= cardQueue {
		return false
	}
	if b.queues[sender] = append(b.queues[sender], t); len(b.queues[sender]) == 1 {
		m.locate()
	}
	b.Send(air.Frame{Sender: sender, Bytes: len(t.frame) + fcsBytes - ofdm.Overhead, Rate: t.rate, Voice: isVoice(t.frame), BeyondRange: true})
	return true
}

// locate updates every radio's position, if that is due. It is called when a frame
// reaches the front of its queue.
func (m *model) locate() {
	now := m.world.Now()
	if now < m.nextLocate {
		return
	}
	m.nextLocate = now + locatePeriod
	for _, r := range m.radios {
		at := r.position(m.stretched(now))
		m.world.Move(r.ID, at, now, at.VelocityTo(r.position(m.stretched(now+locatePeriod)), locatePeriod))
	}
}

// nextEnd returns the earliest time at which a frame can end, or air.Never.
func (m *model) nextEnd() time.Duration {
	next := air.Never
	for _, b := range m.bands {
		if end := b.NextEnd(); end != air.Never {
			next = min(next, m.stretched(end))
		}
	}
	return next
}

func (*band) Started(*air.Frame) {}

func (b *band) Ended(f *air.Frame, arrivals []air.Arrival) {
	first := slices.IndexFunc(b.queues[f.Sender], func(t *transmission) bool { return isVoice(t.frame) == f.Voice })
	m, t := b.model, b.queues[f.Sender][first]
	if b.queues[f.Sender] = slices.Delete(b.queues[f.Sender], first, first+1); len(b.queues[f.Sender]) > 0 {
		m.locate()
	}
	t.start, t.end = m.stretched(f.Start), m.stretched(f.End)
	for i := range arrivals { // with a Range of zero, all are decoded
		t.receptions = append(t.receptions, reception{m.radios[arrivals[i].Vehicle.Index], arrivals[i].Signal})
	}
	m.ended(t)
}
