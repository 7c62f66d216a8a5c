// Package wire owns the beacon format, which docs/beacons.md specifies. It
// checks that bytes are well formed, and not that what they say makes sense.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"time"

	"cpsd/unit"
)

// Version is the first byte of a beacon. Additions go in new sections or at the
// end of a record, which readers skip, and do not change it.
const Version = 1

// The ways in which bytes fail to be a beacon.
var (
	ErrMalformed = errors.New("malformed beacon")
	ErrVersion   = errors.New("unknown beacon version")
)

// Sizes in bytes.
const (
	HeaderBytes  = 26
	SectionBytes = 3
)

const (
	flagSealed = 1 << iota
	flagYielding
	flagControlRadio
	flagWide
)

// A Header opens every beacon.
type Header struct {
	// Sealed says that the beacon ends in an authentication tag.
	Sealed bool
	// Yielding says that the sender sends no data, because of its clock or address.
	Yielding     bool
	ControlRadio bool
	// At is when the beacon was written to the card, in whole microseconds.
	At        unit.Instant
	Slot      time.Duration
	Frequency unit.MHz
	Width     unit.MHz
	// Nonce is drawn anew at each start of the sender.
	Nonce uint32
	// Lat and Lon are the origin of the records' positions.
	Lat, Lon unit.Degrees
}

func bit(set bool, flag byte) byte {
	if set {
		return flag
	}
	return 0
}

// Append appends the header to b.
func (h *Header) Append(b []byte) []byte {
	flags := bit(h.Sealed, flagSealed) | bit(h.Yielding, flagYielding) |
		bit(h.ControlRadio, flagControlRadio) | bit(h.Width == 20, flagWide)
	b = append(b, Version, flags)
	b = binary.BigEndian.AppendUint64(b, uint64(h.At/1000))
	b = binary.BigEndian.AppendUint16(b, uint16(h.Slot.Microseconds()))
	b = binary.BigEndian.AppendUint16(b, uint16(h.Frequency))
	b = binary.BigEndian.AppendUint32(b, h.Nonce)
	b = binary.BigEndian.AppendUint32(b, uint32(int32(math.Round(float64(h.Lat)*stepsPerDegree))))
	return binary.BigEndian.AppendUint32(b, uint32(int32(math.Round(float64(h.Lon)*stepsPerDegree))))
}

// ParseHeader reads the first HeaderBytes of a beacon.
func ParseHeader(b []byte) (Header, error) {
	if len(b) > 0 && b[0] != Version {
		return Header{}, ErrVersion
	}
	if len(b) < HeaderBytes {
		return Header{}, ErrMalformed
	}
	micros := binary.BigEndian.Uint64(b[2:])
	if micros > math.MaxInt64/1000 {
		return Header{}, ErrMalformed
	}
	h := Header{
		Sealed:       b[1]&flagSealed != 0,
		Yielding:     b[1]&flagYielding != 0,
		ControlRadio: b[1]&flagControlRadio != 0,
		At:           unit.Instant(micros * 1000),
		Slot:         time.Duration(binary.BigEndian.Uint16(b[10:])) * time.Microsecond,
		Frequency:    unit.MHz(binary.BigEndian.Uint16(b[12:])),
		Width:        10,
		Nonce:        binary.BigEndian.Uint32(b[14:]),
		Lat:          unit.Degrees(int32(binary.BigEndian.Uint32(b[18:]))) / stepsPerDegree,
		Lon:          unit.Degrees(int32(binary.BigEndian.Uint32(b[22:]))) / stepsPerDegree,
	}
	if b[1]&flagWide != 0 {
		h.Width = 20
	}
	return h, nil
}

// A Kind names a section.
type Kind byte

// The kinds of section.
const (
	KindRecords  Kind = 1
	KindEvidence Kind = 2
	KindRequests Kind = 3
	KindEchoes   Kind = 4
	KindClock    Kind = 5
)

// AppendSection appends a section to b, unless it is empty.
func AppendSection(b []byte, kind Kind, content []byte) []byte {
	if len(content) == 0 {
		return b
	}
	b = binary.BigEndian.AppendUint16(append(b, byte(kind)), uint16(len(content)))
	return append(b, content...)
}

// Sections are the contents of those sections of a beacon that this version knows.
type Sections struct{ Records, Evidence, Requests, Echoes, Clock []byte }

// ParseSections splits what follows the header. A kind of zero starts padding.
func ParseSections(b []byte) (Sections, error) {
	var s Sections
	for len(b) > 0 && b[0] != 0 {
		if len(b) < SectionBytes {
			return s, ErrMalformed
		}
		end := SectionBytes + int(binary.BigEndian.Uint16(b[1:]))
		if end > len(b) {
			return s, ErrMalformed
		}
		switch content := b[SectionBytes:end]; Kind(b[0]) {
		case KindRecords:
			s.Records = content
		case KindEvidence:
			s.Evidence = content
		case KindRequests:
			s.Requests = content
		case KindEchoes:
			s.Echoes = content
		case KindClock:
			s.Clock = content
		}
		b = b[end:]
	}
	if len(s.Evidence)%EvidenceBytes != 0 || len(s.Requests)%RequestBytes != 0 || len(s.Echoes)%EchoBytes != 0 || !validClock(s.Clock) {
		return s, ErrMalformed
	}
	return s, nil
}
