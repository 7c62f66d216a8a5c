package admission

import (
	"fmt"
	"slices"
	"time"

	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A Stranger is a node whose last beacon was turned away.
type Stranger struct {
	Address [6]byte
	Reason  reject.Reason
	// Detail says what differs.
	Detail string
	Age    time.Duration
}

// A stranger is what is kept of that beacon.
type stranger struct {
	from    [6]byte
	at      unit.Instant
	reason  reject.Reason
	header  wire.Header
	version byte
	late    time.Duration
}

// noteStranger lists a sender. In a full list it replaces the oldest entry.
func (c *Checker) noteStranger(a Arrival, h *wire.Header, reason reject.Reason) {
	if reason == reject.Malformed || reason == reject.OwnAddress {
		return
	}
	c.forgetStranger(a.From)
	if len(c.strangers) == maxStrangers {
		c.strangers = slices.Delete(c.strangers, 0, 1)
	}
	c.strangers = append(c.strangers, stranger{from: a.From, at: a.At, reason: reason, header: *h, version: a.Payload[0], late: c.lateness(a, h)})
}

func (c *Checker) forgetStranger(from [6]byte) {
	c.strangers = slices.DeleteFunc(c.strangers, func(s stranger) bool { return s.from == from })
}

// Strangers returns those that were heard lately, oldest first.
func (c *Checker) Strangers(now unit.Instant) []Stranger {
	var list []Stranger
	for _, s := range c.strangers {
		if age := now.Sub(s.at); age < strangerMemory {
			list = append(list, Stranger{Address: s.from, Reason: s.reason, Detail: s.explain(&c.options.Header), Age: max(0, age)})
		}
	}
	return list
}

func (s stranger) explain(own *wire.Header) string {
	switch h := s.header; {
	case s.reason == reject.OtherVersion:
		return fmt.Sprintf("its beacons are of version %d, ours of version %d", s.version, wire.Version)
	case s.reason == reject.Unauthenticated && !h.Sealed:
		return "it has no key, and we have"
	case s.reason == reject.Unauthenticated:
		return "its key is none of ours"
	case s.reason == reject.Replayed:
		return "its beacons are old: they are replayed, or its clock is behind ours"
	case s.reason == reject.OtherClock && s.late < 0:
		return fmt.Sprintf("its clock is %v ahead of ours", -s.late.Round(10*time.Microsecond))
	case s.reason == reject.OtherClock:
		return fmt.Sprintf("its clock is %v behind ours", s.late.Round(10*time.Microsecond))
	case h.Slot != own.Slot:
		return fmt.Sprintf("its slot is %v, ours is %v", h.Slot, own.Slot)
	case h.Frequency != own.Frequency || h.Width != own.Width:
		return fmt.Sprintf("its channel is %d MHz wide at %d MHz, ours %d MHz wide at %d MHz", h.Width, h.Frequency, own.Width, own.Frequency)
	case h.ControlRadio:
		return "it has a second radio for beacons, and we have not"
	}
	return "it has no second radio for beacons, and we have"
}
