// Package ofdm owns the timing of 802.11 OFDM frames in OCB mode: how long a
// frame lasts, and how long the card may wait before it sends one.
package ofdm

import (
	"fmt"
	"math"
	"slices"
	"time"

	"cpsd/unit"
)

// From IEEE 802.11: the OFDM PHY, and two access classes in OCB mode.
const (
	// Overhead is what the MAC header, LLC/SNAP and FCS add to a payload, in bytes.
	Overhead = 36

	serviceAndTailBits = 22
	preambleSymbols    = 5 // the training fields and SIGNAL

	// Each class's backoff slots in AIFS, and its contention window.
	bestEffortAIFSN, bestEffortWindow = 6, 15
	voiceAIFSN, voiceWindow           = 2, 3
)

// A Mode is a channel width, 10 or 20 MHz, with a bit rate that it offers.
type Mode struct {
	Width unit.MHz
	Rate  unit.Mbps
	// Voice chooses the voice access class, which waits less than best effort.
	Voice bool
}

// Rates returns the bit rates of a channel width, lowest first.
func Rates(width unit.MHz) []unit.Mbps {
	switch width {
	case 10:
		return []unit.Mbps{3, 4.5, 6, 9, 12, 18, 24, 27}
	case 20:
		return []unit.Mbps{6, 9, 12, 18, 24, 36, 48, 54}
	}
	return nil
}

// Check reports a width or a rate that does not exist.
func (m Mode) Check() error {
	rates := Rates(m.Width)
	if rates == nil {
		return fmt.Errorf("a channel is 10 or 20 MHz wide, not %d", m.Width)
	}
	if !slices.Contains(rates, m.Rate) {
		return fmt.Errorf("a %d MHz channel has no rate of %g Mb/s: choose one of %v", m.Width, m.Rate, rates)
	}
	return nil
}

func (m Mode) symbol() time.Duration { return 80 * time.Microsecond / time.Duration(m.Width) }

func (m Mode) bitsPerSymbol() int { return int(math.Round(float64(m.Rate) * 80 / float64(m.Width))) }

// Airtime is how long a frame with that many bytes of payload lasts.
func (m Mode) Airtime(payload int) time.Duration {
	bits, each := serviceAndTailBits+8*(payload+Overhead), m.bitsPerSymbol()
	return time.Duration(preambleSymbols+(bits+each-1)/each) * m.symbol()
}

// Payload is the most bytes that a frame of at most that airtime carries. It is
// negative when not even an empty frame fits.
func (m Mode) Payload(airtime time.Duration) int {
	bits := (int(airtime/m.symbol())-preambleSymbols)*m.bitsPerSymbol() - serviceAndTailBits
	return bits/8 - Overhead
}

// BackoffSlot is the step in which the card counts down its backoff.
func (m Mode) BackoffSlot() time.Duration {
	if m.Width == 10 {
		return 13 * time.Microsecond
	}
	return 9 * time.Microsecond
}

// AIFS is how long the medium must be idle before the card counts down.
func (m Mode) AIFS() time.Duration {
	sifs := 4 * m.symbol()
	if m.Voice {
		return sifs + voiceAIFSN*m.BackoffSlot()
	}
	return sifs + bestEffortAIFSN*m.BackoffSlot()
}

// ContentionWindow is the most backoff slots that a broadcast draws.
func (m Mode) ContentionWindow() int {
	if m.Voice {
		return voiceWindow
	}
	return bestEffortWindow
}

// MaxAccess is the longest that the card holds a frame on an idle medium.
func (m Mode) MaxAccess() time.Duration {
	return m.AIFS() + time.Duration(m.ContentionWindow())*m.BackoffSlot()
}
