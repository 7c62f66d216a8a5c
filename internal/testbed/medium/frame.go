package medium

import (
	"bytes"
	"encoding/binary"
	"slices"

	"cpsd/unit"
)

// A Frame is the medium's record of one transmission.
type Frame struct {
	// Radio sent it, whatever address is in it.
	Radio Address
	// Bytes is the 802.11 frame, without its FCS.
	Bytes     []byte
	Frequency unit.MHz
	Rate      unit.Mbps
	// Handed is when the driver was given it. It was on the air from Start to End.
	Handed, Start, End unit.Instant
	// Decoders are the radios that it reached, if they were tuned to it.
	Decoders []Address
}

// Reached says whether a radio could decode the frame.
func (f Frame) Reached(radio Address) bool { return slices.Contains(f.Decoders, radio) }

// Destination returns the frame's first address, which even the shortest has.
func (f Frame) Destination() Address { return Address(f.Bytes[4:]) }

// EtherType returns the protocol of a data frame, and zero for any other frame.
func (f Frame) EtherType() uint16 {
	if body := f.body(); body != nil {
		return binary.BigEndian.Uint16(body)
	}
	return 0
}

// Payload returns what follows the EtherType.
func (f Frame) Payload() []byte {
	if body := f.body(); body != nil {
		return body[2:]
	}
	return nil
}

func (f Frame) body() []byte {
	const typeMask, typeData, qos, snap = 0x0c, 0x08, 0x80, "\xaa\xaa\x03\x00\x00\x00"
	header := 24
	if f.Bytes[0]&qos != 0 {
		header += 2
	}
	if f.Bytes[0]&typeMask != typeData || len(f.Bytes) < header+len(snap)+2 || !bytes.HasPrefix(f.Bytes[header:], []byte(snap)) {
		return nil
	}
	return f.Bytes[header+len(snap):]
}
