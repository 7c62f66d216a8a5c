package mac

import (
	"math/rand/v2"
	"time"

	"cpsd/internal/phy/air"
)

// Stamps says how cards date the frames that they receive.
type Stamps uint8

// The ways of dating.
const (
	// ExactTimes has the host learn of each frame as it ends.
	ExactTimes Stamps = iota
	// HostTimes has it learn late, as from ath9k. CardStamps adds that card's stamps.
	HostTimes
	CardStamps
)

// These follow ath9k under Linux 6.12, by their source. They are not measured.
const (
	// holdSpread is by how much the time varies for which the card holds a frame back. One frame
	// in stallEvery waits up to stallTime more for the host.
	holdSpread            = 250 * time.Microsecond
	stallEvery, stallTime = 50, 2 * time.Millisecond
	// cardDrift is the most by which the card's crystal is off: 802.11's limit at 5 GHz.
	cardDrift = 20e-6
	// stampJitter is the most that a stamp is late.
	stampJitter = 2 * time.Microsecond
)

// A cardClock is a card's own clock.
type cardClock struct {
	kind   Stamps
	rng    *rand.Rand
	origin time.Duration
	drift  float64
}

func newCardClock(h *Host) cardClock {
	if h.Stamps == ExactTimes {
		return cardClock{}
	}
	rng := h.random("stamps")
	return cardClock{h.Stamps, rng, time.Second + time.Duration(rng.Int64N(int64(time.Hour))), cardDrift * (2*rng.Float64() - 1)}
}

// date returns how long after its end the host learns of a frame, and its stamp or zero.
func (c *cardClock) date(f *air.Frame) (held, stamp time.Duration) {
	if c.kind == ExactTimes {
		return 0, 0
	}
	draw := c.rng.Uint64()
	if held = time.Duration(draw>>32) % holdSpread; uint16(draw)%stallEvery == 0 {
		held += time.Duration(c.rng.Int64N(int64(stallTime)))
	}
	if c.kind == CardStamps { // Linux takes off the airtime at 20 MHz, which is half the true one
		stamp = c.origin + f.End + time.Duration(c.drift*float64(f.End)) - (f.End-f.Start)/2 + time.Duration(uint16(draw>>16))%stampJitter
	}
	return held, stamp.Truncate(time.Microsecond)
}
