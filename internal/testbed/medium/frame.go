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

// From IEEE 802.11: bits of a frame's first byte, and the length of a data
// frame's header up to its QoS field.
const (
	typeMask, typeData, qos = 0x0c, 0x08, 0x80
	headerBytes             = 24
)

// Voice says whether the frame went in the voice access class.
func (f Frame) Voice() bool { return isVoice(f.Bytes) }

// isVoice says whether a frame is QoS data of priority 6 or 7. hwsim does not
// report the queue that mac80211 chose, so the medium goes by the frame.
func isVoice(frame []byte) bool {
	const priorityMask, leastVoice = 0x07, 6
	return len(frame) > headerBytes && frame[0]&(typeMask|qos) == typeData|qos && frame[headerBytes]&priorityMask >= leastVoice
}

func (f Frame) body() []byte {
	const snap = "\xaa\xaa\x03\x00\x00\x00"
	header := headerBytes
	if f.Bytes[0]&qos != 0 {
		header += 2
	}
	if f.Bytes[0]&typeMask != typeData || len(f.Bytes) < header+len(snap)+2 || !bytes.HasPrefix(f.Bytes[header:], []byte(snap)) {
		return nil
	}
	return f.Bytes[header+len(snap):]
}
