package tdma

import (
	"fmt"
	"time"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

const (
	minMTU = 68   // the least that Linux lets an Ethernet device have
	maxMTU = 1500 // Ethernet's, which the radio's own interface has too
)

// Timing says what fits in a slot.
type Timing struct {
	Slot  time.Duration
	Width unit.MHz
	Rate  unit.Mbps
}

func (t Timing) mode() ofdm.Mode { return ofdm.Mode{Width: t.Width, Rate: t.Rate} }

// Check reports a slot that is too short for any frame.
func (t Timing) Check() error {
	if err := t.mode().Check(); err != nil {
		return err
	}
	if t.MTU() < minMTU {
		return fmt.Errorf("a slot of %v holds no frame at %g Mb/s: give at least %v, or a higher rate",
			t.Slot, t.Rate, t.Access()+t.Airtime(minMTU)+Guard)
	}
	return nil
}

// MTU is the largest payload that fits in a slot, in bytes.
func (t Timing) MTU() int { return min(t.mode().Payload(t.Slot-t.Access()-Guard), maxMTU) }

// Access is the longest that the card holds a frame on an idle medium.
func (t Timing) Access() time.Duration { return t.mode().MaxAccess() }

// Airtime is how long a frame with that many bytes of payload lasts.
func (t Timing) Airtime(payload int) time.Duration { return t.mode().Airtime(payload) }
