package cps

import (
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/wire"
)

// A Sighting is what a beacon says of its own sender.
type Sighting struct {
	Position Position
	// Sent counts its broadcast data frames up to CountAge before the beacon. It wraps, and
	// goes on only while Nonce stays the same.
	Sent     uint16
	CountAge time.Duration
	Nonce    uint32
}

// ReadBeacon reads a beacon for a tool, with no node. It checks no tag.
func ReadBeacon(payload []byte) (s Sighting, ok bool) {
	h, err := wire.ParseHeader(payload)
	end := len(payload)
	if h.Sealed {
		end -= seal.Overhead
	}
	if err != nil || h.Yielding || end < wire.HeaderBytes || h.Slot < MinSlot || !plane.Valid(h.Lat, h.Lon) {
		return s, false
	}
	var own wire.Envelope
	var record wire.Record
	sections, err := wire.ParseSections(payload[wire.HeaderBytes:end])
	if err == nil {
		_, err = own.Parse(sections.Records)
	}
	if err != nil || record.Parse(own.Body, calendar.New(h.Slot, h.ControlRadio).Cycle) != nil {
		return s, false
	}
	age := h.At.Sub(h.At.Slot(h.Slot).Start(h.Slot)) + time.Duration(record.CountLag)*h.Slot
	return Sighting{Position{h.Lat, h.Lon}, record.Sent, age, h.Nonce}, true
}
