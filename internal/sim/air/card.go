package air

import (
	"slices"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/sim/world"
	"cpsd/unit"
)

// blindTime is how long a card takes to notice a frame and hold back its own.
// 802.11 asks for less than 8 µs at 10 MHz, and ns-3 takes 4.
const blindTime = 4 * time.Microsecond

// A keen card senses as those of ns-3 3.37 do.
const (
	preambleSINR = 2.512 // 4 dB: the least at which it finds a frame's preamble
	keenGain     = 2     // ns-3 takes its threshold for one of 20 MHz, and halves it at 10
)

// keenFaintest is no more than the least power that a keen card notices.
func keenFaintest(ch *channel.Channel) unit.Milliwatts {
	return min(ch.Faintest()/keenGain, ch.Noise()*preambleSINR)
}

// A card is one vehicle's radio on one medium. It sends a frame once the medium
// has been idle for AIFS and for the backoff that it drew. A busy medium stops
// the countdown.
type card struct {
	keen         bool // see Join
	busyUntil    time.Duration
	busyTotal    time.Duration // up to busyUntil
	sendingUntil time.Duration
	lockedUntil  time.Duration // on a frame whose preamble it found
	// While a frame waits: the countdown runs from countFrom, and ends at due.
	countFrom, due time.Duration
	queue          []*transmission
	wake           func()
}

// Join gives a vehicle a card. Every card defers to what reaches the channel's
// thresholds of carrier sense. A keen one also defers to a frame 3 dB weaker,
// and to any whose preamble it finds while it is not receiving another.
func (m *Medium) Join(v *world.Vehicle, keen bool) {
	m.anyKeen = m.anyKeen || keen
	c := &card{keen: keen}
	c.wake = func() {
		switch {
		case v.Gone:
		case c.due > m.world.Now():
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
}

// Send hands a frame to its sender's card, from where it cannot be recalled.
// The card copies the payload.
func (m *Medium) Send(f Frame) {
	t := m.blank()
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

// Busy is how long in all a vehicle's card has sent, or sensed others.
func (m *Medium) Busy(v *world.Vehicle) time.Duration {
	c := m.cards[v.Index]
	return c.busyTotal - max(c.busyUntil-m.world.Now(), 0)
}

func (m *Medium) contend(c *card) {
	if now := m.world.Now(); c.queue[0].Abrupt {
		c.due = max(now, c.sendingUntil)
	} else {
		c.countFrom = max(now, c.busyUntil) + m.aifs
		c.due = c.countFrom + time.Duration(m.random()%(ofdm.ContentionWindow+1))*m.backoffSlot
	}
	m.world.At(c.due, c.wake)
}

// occupy notes that the card finds the medium busy from now until a time.
func (c *card) occupy(now, until time.Duration) {
	if until > c.busyUntil {
		c.busyTotal += until - max(now, c.busyUntil)
		c.busyUntil = until
	}
}

// notices says whether a card finds the medium busy with a frame that starts now.
func (m *Medium) notices(c *card, t *transmission, s *world.Sighting, signal unit.Milliwatts) bool {
	ch := m.paths.Channel()
	switch {
	case c.sendingUntil > t.Start: // it misses the preamble
		return ch.SensesEnergy(signal)
	case !c.keen:
		return ch.SensesFrame(signal) || ch.SensesEnergy(signal)
	case c.lockedUntil <= t.Start:
		tolerance := signal/preambleSINR - ch.Noise()
		if interference, _ := m.interference(t.rivals, s, tolerance); interference <= tolerance {
			c.lockedUntil = t.End
			return true
		}
	}
	return ch.SensesFrame(keenGain*signal) || ch.SensesEnergy(signal)
}

// sense makes a card defer to a frame that starts now.
func (m *Medium) sense(c *card, now, until time.Duration) {
	c.occupy(now, until)
	if len(c.queue) == 0 || c.queue[0].Abrupt || c.due < now+blindTime {
		return
	}
	counted := max(now-c.countFrom, 0).Truncate(m.backoffSlot)
	left := c.due - c.countFrom - counted
	c.countFrom = c.busyUntil + m.aifs
	c.due = c.countFrom + left
}
