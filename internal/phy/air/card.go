package air

import (
	"math"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Never is later than any event.
const Never = time.Duration(math.MaxInt64)

// A card is one vehicle's radio on one medium.
type card struct {
	keen         bool // see Join
	busyUntil    time.Duration
	busyTotal    time.Duration // up to busyUntil
	sendingUntil time.Duration
	lockedUntil  time.Duration // the end of the frame whose preamble it found
	queues       [classes]queue
}

// Join gives a vehicle a card. Every card defers to what reaches the channel's
// carrier-sense thresholds. A keen card senses as ns-3's do: it also defers to a
// frame 3 dB weaker, and to any whose preamble it finds while not receiving another.
func (m *Medium) Join(v *world.Vehicle, keen bool) {
	m.anyKeen = m.anyKeen || keen
	c := &card{keen: keen}
	for class := range c.queues {
		q, mode := &c.queues[class], ofdm.Mode{Width: m.mode.Width, Voice: class == voice}
		q.aifs, q.backoffs = mode.AIFS(), uint64(mode.ContentionWindow()+1)
		q.wake = func() { m.wake(v, c, q) }
	}
	m.cards.Set(v, c)
	m.noise.Set(v, 0)
}

// SetNoise sets the power of a source of noise that only one card receives. If
// it reaches the threshold for energy, the card sends nothing.
func (m *Medium) SetNoise(v *world.Vehicle, power unit.Milliwatts) {
	m.noise[v.Index] = power
	c := m.cards[v.Index]
	for class := range c.queues {
		if q := &c.queues[class]; q.due == Never {
			m.contend(c, q)
		}
	}
}

// Send queues a frame in its sender's card, which copies the payload. A card
// sends each class's frames in order, and none can be taken back.
func (m *Medium) Send(f Frame) {
	t := m.newTransmission()
	f.Payload = append(t.Payload[:0], f.Payload...)
	t.Frame = f
	c := m.cards[f.Sender.Index]
	q := &c.queues[bestEffort]
	if f.Voice {
		q = &c.queues[voice]
	}
	if q.frames = append(q.frames, t); len(q.frames) == 1 {
		m.contend(c, q)
	}
}

// Waiting returns a best-effort frame of a stream that a vehicle's card has yet
// to start, or nil. The caller may change its Made and Bytes.
func (m *Medium) Waiting(v *world.Vehicle, stream uint32) *Frame {
	for _, t := range m.cards[v.Index].queues[bestEffort].frames {
		if t.Stream == stream {
			return &t.Frame
		}
	}
	return nil
}

// Busy is the total time for which a vehicle's card has sent, or sensed a frame.
func (m *Medium) Busy(v *world.Vehicle) time.Duration {
	c := m.cards[v.Index]
	return c.busyTotal - max(c.busyUntil-m.world.Now(), 0)
}

// markBusy notes that the card finds the medium busy from now until a time.
func (c *card) markBusy(now, until time.Duration) {
	if until > c.busyUntil {
		c.busyTotal += until - max(now, c.busyUntil)
		c.busyUntil = until
	}
}

// keenSensitivity is a power below which a keen card notices nothing.
func keenSensitivity(ch *channel.Channel) unit.Milliwatts {
	return min(ch.Sensitivity()/keenGain, ch.Noise()*preambleSINR)
}

// senses is carrier sense: it says whether a frame that starts now makes a card
// find the medium busy.
func (m *Medium) senses(c *card, t *transmission, at *world.Neighbor, signal unit.Milliwatts) bool {
	ch := m.paths.channel
	switch {
	case c.sendingUntil > t.Start: // it misses the preamble
		return ch.SensesEnergy(signal)
	case !c.keen:
		return ch.SensesFrame(signal) || ch.SensesEnergy(signal)
	case c.lockedUntil <= t.Start:
		tolerance := signal/preambleSINR - ch.Noise() - m.noise[at.Vehicle.Index]
		if interference, _ := m.interference(t.interferers, at, tolerance); interference <= tolerance {
			c.lockedUntil = t.End
			return true
		}
	}
	return ch.SensesFrame(keenGain*signal) || ch.SensesEnergy(signal)
}

// deferTo pauses a card's countdowns for another's frame that starts now.
func (m *Medium) deferTo(c *card, t *transmission) {
	c.markBusy(t.Start, t.End)
	for class := range c.queues {
		if q := &c.queues[class]; len(q.frames) > 0 && q.due >= t.Start+senseDelay {
			m.pause(c, q)
		}
	}
}
