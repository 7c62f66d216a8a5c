package air

import (
	"math"
	"slices"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Never is later than any event.
const Never = time.Duration(math.MaxInt64)

// A card is one vehicle's radio on one medium. It sends a frame once the medium
// has been idle for AIFS and a random backoff. A busy medium pauses the countdown.
type card struct {
	keen         bool // see Join
	busyUntil    time.Duration
	busyTotal    time.Duration // up to busyUntil
	sendingUntil time.Duration
	lockedUntil  time.Duration // the end of the frame whose preamble it found
	// The first frame of the queue counts down from countFrom, and starts at due.
	// due is Never while noise keeps the medium busy.
	countFrom, due time.Duration
	queue          []*transmission
	wake           func() // the event at due, made once to save an allocation for each frame
}

// Join gives a vehicle a card. Every card defers to what reaches the channel's
// carrier-sense thresholds. A keen card senses as ns-3's do: it also defers to a
// frame 3 dB weaker, and to any whose preamble it finds while not receiving another.
func (m *Medium) Join(v *world.Vehicle, keen bool) {
	m.anyKeen = m.anyKeen || keen
	c := &card{keen: keen}
	c.wake = func() {
		switch {
		case v.Gone:
		case m.paths.channel.SensesEnergy(m.noise[v.Index]):
			c.due = Never
		case c.due > m.world.Now(): // it has deferred since this event was entered
			m.world.At(c.due, c.wake)
		default:
			t := c.queue[0]
			c.queue = slices.Delete(c.queue, 0, 1)
			m.start(c, t)
			if len(c.queue) > 0 {
				m.contend(c)
			}
		}
	}
	m.cards.Set(v, c)
	m.noise.Set(v, 0)
}

// SetNoise sets the power of a source of noise that only one card receives. If
// it reaches the threshold for energy, the card sends nothing.
func (m *Medium) SetNoise(v *world.Vehicle, power unit.Milliwatts) {
	m.noise[v.Index] = power
	if c := m.cards[v.Index]; c.due == Never {
		m.contend(c)
	}
}

// Send queues a frame in its sender's card, which copies the payload. A card
// sends its frames in order, and none can be taken back.
func (m *Medium) Send(f Frame) {
	t := m.newTransmission()
	f.Payload = append(t.Payload[:0], f.Payload...)
	t.Frame = f
	c := m.cards[f.Sender.Index]
	if c.queue = append(c.queue, t); len(c.queue) == 1 {
		m.contend(c)
	}
}

// Waiting returns the last frame that a vehicle's card has yet to start, or nil.
func (m *Medium) Waiting(v *world.Vehicle) *Frame {
	if queue := m.cards[v.Index].queue; len(queue) > 0 {
		return &queue[len(queue)-1].Frame
	}
	return nil
}

// Busy is the total time for which a vehicle's card has sent, or sensed a frame.
func (m *Medium) Busy(v *world.Vehicle) time.Duration {
	c := m.cards[v.Index]
	return c.busyTotal - max(c.busyUntil-m.world.Now(), 0)
}

// contend starts the countdown for the first frame in a card's queue.
func (m *Medium) contend(c *card) {
	if now := m.world.Now(); c.queue[0].Immediate {
		c.due = max(now, c.sendingUntil)
	} else {
		c.countFrom = max(now, c.busyUntil) + m.aifs
		c.due = c.countFrom + time.Duration(m.random()%(ofdm.ContentionWindow+1))*m.backoffSlot
	}
	m.world.At(c.due, c.wake)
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

// deferTo pauses a card's countdown for a frame that starts now. The card keeps
// the whole backoff slots that it has counted, and waits for AIFS again.
func (m *Medium) deferTo(c *card, t *transmission) {
	c.markBusy(t.Start, t.End)
	if len(c.queue) == 0 || c.queue[0].Immediate || c.due < t.Start+senseDelay || c.due == Never {
		return
	}
	counted := max(t.Start-c.countFrom, 0).Truncate(m.backoffSlot)
	left := c.due - c.countFrom - counted
	c.countFrom = c.busyUntil + m.aifs
	c.due = c.countFrom + left
}
