// Package medium owns the air between hwsim radios. hwsim's own delivers every
// frame to everyone at once; this one has positions, path loss, fading, carrier
// sense and collisions by SINR, and delivers a frame when its airtime is over.
package medium

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// An Address is a radio's permanent MAC address.
type Address = [6]byte

// A Point is a place on flat ground.
type Point struct{ East, North unit.Metres }

// Distance returns how far q is from p.
func (p Point) Distance(q Point) unit.Metres {
	return unit.Metres(math.Hypot(float64(p.East-q.East), float64(p.North-q.North)))
}

// Config describes a medium.
type Config struct {
	Channel channel.Params
	// Width is that of every radio's channel, which hwsim does not tell.
	Width unit.MHz
	// Stretch multiplies airtime and the waits before it.
	Stretch int
	Seed    uint64
}

// A Medium carries the frames of the radios that it makes. It is safe for
// concurrent use.
type Medium struct {
	hwsim *hwsim
	watch *stopwatch
	rates []unit.Mbps
	width unit.MHz
	epoch time.Time
	done  chan error

	mu        sync.Mutex
	air       air
	cards     map[Address]*card
	radios    map[Address]uint32 // hwsim's number of each that is plugged in
	observers []func(Frame)
	closed    bool
}

// Open starts the medium of the network namespace in which enter runs its
// argument. Its radios appear there, and stay with it when they move to another.
func Open(cfg Config, enter func(func() error) error) (*Medium, error) {
	ch, err := channel.New(cfg.Channel)
	if err != nil {
		return nil, err
	}
	rates := ofdm.Rates(cfg.Width)
	if rates == nil || cfg.Stretch < 1 {
		return nil, fmt.Errorf("a medium is 10 or 20 MHz wide with a stretch of 1 or more, not %d MHz with %d", cfg.Width, cfg.Stretch)
	}
	watch, err := openStopwatch()
	if err != nil {
		return nil, err
	}
	var h *hwsim
	if err := enter(func() (err error) { h, err = dialHwsim(); return err }); err != nil {
		watch.close()
		return nil, err
	}
	m := &Medium{
		hwsim: h, watch: watch, rates: rates, width: cfg.Width, epoch: time.Now(), done: make(chan error),
		air: newAir(ch, cfg), cards: map[Address]*card{}, radios: map[Address]uint32{},
	}
	go func() { m.done <- m.run() }()
	return m, nil
}

func newAir(ch *channel.Channel, cfg Config) air {
	return air{
		channel: ch, stretch: cfg.Stretch,
		random: rand.New(rand.NewPCG(cfg.Seed, 0)), obstacles: map[[2]*card]unit.DB{},
	}
}

// Close reports what stopped the medium, if anything did. Its radios last as
// long as their network namespaces.
func (m *Medium) Close() error {
	m.mu.Lock()
	m.closed = true
	m.mu.Unlock()
	err := <-m.done
	m.hwsim.close()
	m.watch.close()
	return err
}

// Plug makes a radio, whose place the medium will ask for at each frame.
func (m *Medium) Plug(address Address, place func(time.Time) Point) error {
	id, err := m.hwsim.newRadio(address)
	if err != nil {
		return fmt.Errorf("making a hwsim radio: %w", err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.cards[address] == nil {
		m.cards[address] = m.air.add(address)
	}
	m.cards[address].place = func(d time.Duration) Point { return place(m.epoch.Add(d)) }
	m.radios[address] = id
	return nil
}

// Unplug removes a radio, which must be in the calling thread's network
// namespace. Plug brings it back under another index.
func (m *Medium) Unplug(address Address) error {
	m.mu.Lock()
	id, ok := m.radios[address]
	delete(m.radios, address)
	m.mu.Unlock()
	if !ok {
		return fmt.Errorf("the radio %x is not plugged in", address)
	}
	return m.hwsim.deleteRadio(id)
}

// Obstruct sets the extra loss between two of the medium's radios, both ways.
func (m *Medium) Obstruct(a, b Address, loss unit.DB) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.air.obstacles[[2]*card{m.cards[a], m.cards[b]}] = loss
	m.air.obstacles[[2]*card{m.cards[b], m.cards[a]}] = loss
}

// SetNoise sets the power of a source of noise that only one radio hears.
func (m *Medium) SetNoise(at Address, power unit.Milliwatts) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.cards[at].noise = power
}

// Observe has each frame passed to f when it ends. The medium waits for f,
// which must not call it.
func (m *Medium) Observe(f func(Frame)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.observers = append(m.observers, f)
}

func (m *Medium) run() error {
	// The thread ends with the goroutine, and its settings with it. It is not
	// real-time: such a thread can starve the one whose runtime lock it awaits.
	runtime.LockOSThread()
	const mostFavoured = -20
	if err := errors.Join(unix.Setpriority(unix.PRIO_PROCESS, 0, mostFavoured), unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)); err != nil {
		return fmt.Errorf("raising the medium's priority: %w", err)
	}
	const patience = 100 * time.Millisecond // how soon Close is noticed
	// The air is played only as far as every hand-over is known, so that it does
	// not matter how late this thread is.
	for played, next := time.Duration(0), never; ; {
		now := time.Since(m.epoch)
		wait := max(min(next-now, patience), 0)
		var got handover
		var ok bool
		var err error
		if m.hwsim.quiet(wait) {
			played = now + wait
		} else if got, ok, err = m.hwsim.receive(); err != nil {
			return fmt.Errorf("reading hwsim's frames: %w", err)
		} else if ok {
			played = max(played, m.watch.handed(got.frame).Sub(m.epoch))
		}
		m.mu.Lock()
		m.air.advance(played, m.ended)
		if ok {
			m.take(got, played)
		}
		closed := m.closed
		next = m.air.nextEnd()
		m.mu.Unlock()
		if err := m.hwsim.flush(); err != nil || closed {
			return err
		}
	}
}

func (m *Medium) take(got handover, now time.Duration) {
	from := m.cards[got.radio]
	if from == nil {
		return
	}
	index := min(got.rateIndex, uint32(len(m.rates)-1))
	t := &transmission{
		from: from, frame: got.frame, frequency: got.frequency, cookie: got.cookie, handed: now,
		rateIndex: index, mode: ofdm.Mode{Width: m.width, Rate: m.rates[index]},
	}
	if !m.air.submit(t) {
		m.hwsim.confirm(t, false)
	}
}

func (m *Medium) ended(t *transmission) {
	// From the present, so that a step of the clock moves these times too.
	now := time.Now()
	start := unit.InstantOf(now).Add(-now.Sub(m.epoch))
	f := Frame{
		Radio: t.from.address, Bytes: t.frame, Frequency: t.frequency, Rate: t.mode.Rate,
		Handed: start.Add(t.handed), Start: start.Add(t.start), End: start.Add(t.end),
	}
	for i, r := range t.arrivals {
		to := m.air.cards[i].address
		if _, plugged := m.radios[to]; plugged && m.air.decodes(r) {
			m.hwsim.deliver(t, to, unit.DBm(math.Round(float64(r.power.DBm()))))
			f.Decoders = append(f.Decoders, to)
		}
	}
	m.hwsim.confirm(t, f.Reached(f.Destination()))
	for _, observe := range m.observers {
		observe(f)
	}
}
