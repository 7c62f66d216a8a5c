package cps

import (
	"fmt"
	"slices"
	"time"

	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// replayWindow is how late a sealed beacon may be. An older one cannot be
	// told from a recording, so without an echo it does not even count against our clock.
	replayWindow = 100 * time.Millisecond
	// strangerMemory is how long a stranger is listed, and maxStrangers how many are.
	strangerMemory = 15 * time.Second
	maxStrangers   = 32
)

// A stranger is the last beacon of a node that could not be admitted.
type stranger struct {
	from    Address
	at      unit.Instant
	reason  Rejection
	header  wire.Header
	version byte
	late    time.Duration
}

// admit decides whether a beacon is of our fleet, schedule and clock, and
// returns its header and sections.
func (n *Node) admit(r Reception, payload []byte) (wire.Header, []byte, Rejection) {
	h, err := wire.ParseHeader(payload)
	switch {
	case err == wire.ErrVersion: //nolint:errorlint // wire wraps nothing
		return h, nil, OtherVersion
	case err != nil, h.Sealed && len(payload) < wire.HeaderBytes+seal.Overhead:
		return h, nil, Malformed
	case n.keys.Enabled() && (!h.Sealed || !n.keys.Open(r.From, payload)):
		return h, nil, Unauthenticated
	}
	late := n.lateness(r, &h, len(payload))
	sections := payload[wire.HeaderBytes:]
	if h.Sealed {
		sections = sections[:len(sections)-seal.Overhead]
	}
	known, old := n.table.Find(table.IDOf(r.From)), n.keys.Enabled() && late > replayWindow
	switch {
	case old && !n.echoed(r.At, sections),
		known != nil && h.At <= known.HeardAt && (n.keys.Enabled() || late <= replayWindow):
		return h, nil, Replayed
	case r.From == n.cfg.Address:
		if h.Nonce != n.nonce {
			n.noteTwin(n.now(), h.Nonce)
		}
		return h, nil, OwnAddress
	case n.scheduleDiffers(&h):
		return h, nil, OtherSchedule
	case !n.vote.Observe(r.At, r.From, late, h.Yielding) || old:
		return h, nil, OtherClock
	}
	return h, sections, ""
}

// lateness is the time from the soonest that a beacon can have ended, by its stamp, to its arrival.
func (n *Node) lateness(r Reception, h *wire.Header, bytes int) time.Duration {
	mode := n.cfg.mode()
	soonest := mode.AIFS() + mode.Airtime(bytes)
	late := r.At.Sub(h.At) - soonest
	if late < 0 && n.cfg.NoAirtime {
		return min(0, late+soonest)
	}
	return late
}

func (n *Node) scheduleDiffers(h *wire.Header) bool {
	return h.Slot != n.cfg.Slot || h.Frequency != n.cfg.Frequency || h.Width != n.cfg.Width || h.ControlRadio != n.cfg.ControlRadio
}

// noteStranger lists a sender, in place of the one heard longest ago.
func (n *Node) noteStranger(r Reception, h *wire.Header, payload []byte, reason Rejection) {
	if reason == Malformed || reason == OwnAddress {
		return
	}
	s := stranger{from: r.From, at: r.At, reason: reason, header: *h, version: payload[0], late: n.lateness(r, h, len(payload))}
	n.forgetStranger(s.from)
	if len(n.strangers) == maxStrangers {
		n.strangers = slices.Delete(n.strangers, 0, 1)
	}
	n.strangers = append(n.strangers, s)
}

func (n *Node) forgetStranger(from Address) {
	n.strangers = slices.DeleteFunc(n.strangers, func(s stranger) bool { return s.from == from })
}

// Strangers returns the nodes lately heard that cannot be scheduled with.
func (n *Node) Strangers() []Stranger {
	var list []Stranger
	for _, s := range n.strangers {
		if age := n.now().Sub(s.at); age < strangerMemory {
			list = append(list, Stranger{Address: s.from, Reason: s.reason, Detail: n.explain(s), Age: max(0, age)})
		}
	}
	return list
}

func (n *Node) explain(s stranger) string {
	h, c := s.header, &n.cfg
	switch {
	case s.reason == OtherVersion:
		return fmt.Sprintf("its beacons are of version %d, ours of version %d", s.version, wire.Version)
	case s.reason == Unauthenticated && !h.Sealed:
		return "it has no key, and we have"
	case s.reason == Unauthenticated:
		return "its key is none of ours"
	case s.reason == Replayed:
		return "its beacons are old: they are replayed, or its clock is behind ours"
	case s.reason == OtherClock && s.late < 0:
		return fmt.Sprintf("its clock is %v ahead of ours", -s.late.Round(10*time.Microsecond))
	case s.reason == OtherClock:
		return fmt.Sprintf("its clock is %v behind ours", s.late.Round(10*time.Microsecond))
	case h.Slot != c.Slot:
		return fmt.Sprintf("its slot is %v, ours is %v", h.Slot, c.Slot)
	case h.Frequency != c.Frequency || h.Width != c.Width:
		return fmt.Sprintf("its channel is %d MHz wide at %d MHz, ours %d MHz wide at %d MHz", h.Width, h.Frequency, c.Width, c.Frequency)
	case h.ControlRadio:
		return "it has a second radio for beacons, and we have not"
	}
	return "it has no second radio for beacons, and we have"
}
