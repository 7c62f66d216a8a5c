// Package medium owns the air between hwsim radios. hwsim by itself delivers
// every frame to everyone at once. This medium takes the frames from the kernel,
// runs them through the simulator's air engine, and delivers each when its
// airtime is over, to the radios that decode it.
package medium

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// An Address is a radio's permanent MAC address.
type Address = [6]byte

// Config describes a medium.
type Config struct {
	Channel channel.Params
	// Width is that of every radio's channel, which hwsim does not report.
	Width unit.MHz
	// Stretch multiplies airtime and the waits before it.
	Stretch int
	Seed    uint64
	// Buildings are outlines, whose walls weaken the signal as in the simulator.
	Buildings [][]world.Point
}

// A Medium carries the frames of the radios that it makes. It is safe for
// concurrent use.
type Medium struct {
	hwsim  *hwsim
	stamps *stamps
	rates  []unit.Mbps
	epoch  time.Time
	done   chan error

	mu        sync.Mutex
	model     *model
	radios    map[Address]*radio
	plugged   map[Address]uint32 // hwsim's number of each that is plugged in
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
	stamps, err := openStamps()
	if err != nil {
		return nil, err
	}
	var h *hwsim
	if err := enter(func() (err error) { h, err = dialHwsim(); return err }); err != nil {
		stamps.close()
		return nil, err
	}
	m := &Medium{
		hwsim: h, stamps: stamps, rates: rates, epoch: time.Now(), done: make(chan error),
		radios: map[Address]*radio{}, plugged: map[Address]uint32{},
	}
	m.model = newModel(ch, cfg, m.deliver)
	go func() { m.done <- m.run() }()
	return m, nil
}

// Close reports what stopped the medium, if anything did. Its radios last as
// long as their network namespaces.
func (m *Medium) Close() error {
	m.mu.Lock()
	m.closed = true
	m.mu.Unlock()
	err := <-m.done
	m.hwsim.close()
	m.stamps.close()
	return err
}

// Plug makes a radio, whose position the medium will ask for at each frame.
func (m *Medium) Plug(address Address, position func(time.Time) world.Point) error {
	id, err := m.hwsim.newRadio(address)
	if err != nil {
		return fmt.Errorf("making a hwsim radio: %w", err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.radios[address] == nil {
		m.radios[address] = m.model.add(address)
	}
	m.radios[address].position = func(d time.Duration) world.Point { return position(m.epoch.Add(d)) }
	m.plugged[address] = id
	return nil
}

// Unplug removes a radio, which must be in the calling thread's network
// namespace. Plug brings it back under another index.
func (m *Medium) Unplug(address Address) error {
	m.mu.Lock()
	id, ok := m.plugged[address]
	delete(m.plugged, address)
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
	m.model.obstruct(m.radios[a], m.radios[b], loss)
}

// SetNoise sets the power of a source of noise that only one radio receives.
func (m *Medium) SetNoise(at Address, power unit.Milliwatts) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.model.setNoise(m.radios[at], power)
}

// Observe has each frame passed to f when it ends. The medium waits for f,
// which must not call it.
func (m *Medium) Observe(f func(Frame)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.observers = append(m.observers, f)
}

// run takes frames from the kernel and delivers them, until Close.
func (m *Medium) run() error {
	// The thread stays locked, so that its settings end with the goroutine. It is
	// not real-time, because such a thread can starve the one that holds a lock of
	// the runtime's.
	runtime.LockOSThread()
	const highestPriority = -20
	if err := errors.Join(unix.Setpriority(unix.PRIO_PROCESS, 0, highestPriority), unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)); err != nil {
		return fmt.Errorf("raising the medium's priority: %w", err)
	}
	const maxWait = 100 * time.Millisecond // how soon Close is noticed
	// The model advances only to a time up to which every hand-over is known, so a
	// late wake of this thread delays deliveries and changes no outcome.
	for known, next := time.Duration(0), air.Never; ; {
		now := time.Since(m.epoch)
		wait := max(min(next-now, maxWait), 0)
		var got handover
		var ok bool
		var err error
		if m.hwsim.idleFor(wait) {
			known = now + wait
		} else if got, ok, err = m.hwsim.receive(); err != nil {
			return fmt.Errorf("reading hwsim's frames: %w", err)
		} else if ok {
			known = max(known, m.stamps.handed(got.frame).Sub(m.epoch))
		}
		m.mu.Lock()
		m.model.advance(known)
		if ok {
			m.send(got, known)
		}
		closed := m.closed
		next = m.model.nextEnd()
		m.mu.Unlock()
		if err := m.hwsim.flush(); err != nil || closed {
			return err
		}
	}
}

// send gives the model a frame that a driver was given at a time.
func (m *Medium) send(got handover, at time.Duration) {
	from := m.radios[got.radio]
	if from == nil {
		return
	}
	got.rateIndex = min(got.rateIndex, uint32(len(m.rates)-1))
	if t := (&transmission{handover: got, from: from, rate: m.rates[got.rateIndex], handed: at}); !m.model.send(t) {
		m.hwsim.confirm(t, false)
	}
}

// deliver passes a frame that has ended to its receivers and to the observers.
func (m *Medium) deliver(t *transmission) {
	// The epoch is worked out from the present, so that a step of the system clock
	// moves these times too.
	now := time.Now()
	start := unit.InstantOf(now).Add(-now.Sub(m.epoch))
	f := Frame{
		Radio: t.from.address, Bytes: t.frame, Frequency: t.frequency, Rate: t.rate,
		Handed: start.Add(t.handed), Start: start.Add(t.start), End: start.Add(t.end),
	}
	for _, r := range t.receptions {
		to := r.by.address
		if _, plugged := m.plugged[to]; plugged {
			m.hwsim.deliver(t, to, unit.DBm(math.Round(float64(r.signal.DBm()))))
			f.Decoders = append(f.Decoders, to)
		}
	}
	m.hwsim.confirm(t, f.Reached(f.Destination()))
	for _, observe := range m.observers {
		observe(f)
	}
}
