// Package admission owns the decision on which beacons are believed: those
// with our key, our schedule and our clock, that are no replay. It also seals
// our own beacons, and lists the senders that it turns away.
package admission

import (
	"time"

	"cpsd/cps/internal/airclock"
	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/skew"
	"cpsd/cps/internal/wire"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// Options are fixed when the checker is built.
type Options struct {
	Address [6]byte
	// Header holds the schedule that we share with the fleet, and our nonce.
	Header wire.Header
	Mode   ofdm.Mode
	// ClockTolerance and NoAirtime are those of cps.Config.
	ClockTolerance time.Duration
	NoAirtime      bool
}

// A Checker admits beacons or turns them away.
type Checker struct {
	options   Options
	cal       *calendar.Calendar
	keys      seal.Keys
	vote      skew.Vote
	clock     *airclock.Clock
	twin      twin
	strangers []stranger
	scratch   wire.Record
}

// New returns a checker with no keys.
func New(cal *calendar.Calendar, clock *airclock.Clock, options Options) *Checker {
	return &Checker{options: options, cal: cal, clock: clock, vote: skew.New(options.ClockTolerance)}
}

// SetKeys sets the shared keys. After an error the old ones stay.
func (c *Checker) SetKeys(keys [][]byte) error {
	parsed, err := seal.New(keys)
	if err == nil {
		c.keys = parsed
	}
	return err
}

// ClockStepped forgets the twins and strangers, whose times have become void.
func (c *Checker) ClockStepped() { c.twin, c.strangers = twin{}, nil }

// Clock returns the neighbours' verdict on our clock, and counts the votes
// again if that is due.
func (c *Checker) Clock(now unit.Instant) skew.Verdict {
	if !c.clock.IsAnchor() { // it moves to its neighbours, and needs no vote
		c.vote = skew.New(c.options.ClockTolerance)
		return skew.Verdict{}
	}
	return c.vote.Verdict(now, c.options.Address)
}

// Yields says whether the node must be silent for its clock.
func (c *Checker) Yields(now unit.Instant) bool {
	_, waiting := c.clock.Waiting(now)
	return c.Clock(now).Yield || waiting
}

// Ahead returns how far its clock is then ahead of its neighbours'.
func (c *Checker) Ahead(now unit.Instant) time.Duration {
	if ahead, waiting := c.clock.Waiting(now); waiting {
		return ahead
	}
	return c.Clock(now).Offset
}

// PeekClock is like Clock, but changes nothing.
func (c *Checker) PeekClock(now unit.Instant) skew.Verdict {
	vote := c.vote
	return vote.Verdict(now, c.options.Address)
}

// An Arrival is a beacon as it comes from the radio.
type Arrival struct {
	// At is when it ended.
	At      unit.Instant
	From    [6]byte
	Payload []byte
	// CardStamp is its time by the card's clock, or zero.
	CardStamp time.Duration
	// LastStamp is the stamp of the last beacon taken from that sender.
	LastStamp unit.Instant
}

// Admit checks a beacon and parses it. The header is valid unless the reason is
// Malformed or OtherVersion.
func (c *Checker) Admit(a Arrival) (wire.Header, wire.Sections, reject.Reason) {
	header, body, reason := c.check(a)
	if reason != reject.None {
		c.noteStranger(a, &header, reason)
		return header, wire.Sections{}, reason
	}
	c.forgetStranger(a.From)
	sections, err := wire.ParseSections(body)
	if err != nil {
		reason = reject.Malformed
	}
	return header, sections, reason
}

// check returns a beacon's header and the bytes of its sections.
func (c *Checker) check(a Arrival) (wire.Header, []byte, reject.Reason) {
	h, err := wire.ParseHeader(a.Payload)
	switch {
	case err == wire.ErrVersion: //nolint:errorlint // wire wraps nothing
		return h, nil, reject.OtherVersion
	case err != nil, h.Sealed && len(a.Payload) < wire.HeaderBytes+seal.Overhead:
		return h, nil, reject.Malformed
	case c.keys.Enabled() && (!h.Sealed || !c.keys.Open(a.From, a.Payload)):
		return h, nil, reject.Unauthenticated
	}
	body := a.Payload[wire.HeaderBytes:]
	if h.Sealed {
		body = body[:len(body)-seal.Overhead]
	}
	late, verdict := c.lateness(a, &h), c.compareClocks(a, &h, body)
	// An old sealed beacon may be a recording. Unless it echoes one of our
	// stamps, it does not even count against our clock. If it does, its sender's
	// clock may have stepped back, so it need not be newer than the last.
	old := c.keys.Enabled() && late > replayWindow
	switch {
	case old && !c.echoesUs(a.At, body),
		!old && h.At <= a.LastStamp && (c.keys.Enabled() || late <= replayWindow):
		return h, nil, reject.Replayed
	case a.From == c.options.Address:
		return h, nil, reject.OwnAddress
	case c.scheduleDiffers(&h):
		return h, nil, reject.OtherSchedule
	case verdict == airclock.Differs, verdict == airclock.Undecided && !c.vote.Observe(a.At, a.From, late, h.Yielding), old:
		return h, nil, reject.OtherClock
	}
	return h, body, reject.None
}

// compareClocks passes a beacon to the node's clock, unless it is known to be a replay or of no use.
func (c *Checker) compareClocks(a Arrival, h *wire.Header, body []byte) airclock.Verdict {
	sections, err := wire.ParseSections(body)
	if err != nil || a.From == c.options.Address || c.scheduleDiffers(h) || h.At <= a.LastStamp && c.keys.Enabled() {
		return airclock.Undecided
	}
	return c.clock.Hear(&airclock.Beacon{
		From: a.From, At: a.At, CardStamp: a.CardStamp, Bytes: len(a.Payload), Header: h, Clock: wire.ParseClock(sections.Clock), Guarded: c.keys.Enabled(),
	})
}

// lateness is how long after the earliest possible time a beacon arrived. That
// time is its stamp, plus the card's shortest wait, plus its airtime.
func (c *Checker) lateness(a Arrival, h *wire.Header) time.Duration {
	soonest := c.options.Mode.AIFS() + c.options.Mode.Airtime(len(a.Payload))
	late := a.At.Sub(h.At) - soonest
	if late < 0 && c.options.NoAirtime {
		return min(0, late+soonest)
	}
	return late
}

func (c *Checker) scheduleDiffers(h *wire.Header) bool {
	own := &c.options.Header
	return h.Slot != own.Slot || h.Frequency != own.Frequency || h.Width != own.Width || h.ControlRadio != own.ControlRadio
}
