package ether

import (
	"encoding/binary"

	"cpsd/cps"
)

// A repeat is a further copy of an urgent frame. It has a type of its own, so that
// a station that cannot match it with the first copy passes it to no application.
// Its destination is a local group address, in three parts of two bytes: one of
// the marks, a tag that the repeats of one frame share, and the frame's type.
const (
	// repeatType is IEEE 802's second type for local experiments.
	repeatType = 0x88B6
	// ofBroadcast marks the repeat of a broadcast, which is as long as the broadcast.
	ofBroadcast = 0x0372
	// ofOther marks the repeat of any other frame, whose destination follows the payload.
	ofOther = 0x0373
)

// AppendRepeat appends a repeat of a frame.
func AppendRepeat(b, frame []byte, tag uint16) []byte {
	mark, destination := uint16(ofOther), frame[:6]
	if cps.Address(frame) == Broadcast {
		mark, destination = ofBroadcast, nil
	}
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(b, mark), tag)
	b = append(append(b, frame[12:HeaderBytes]...), frame[6:12]...)
	b = binary.BigEndian.AppendUint16(b, repeatType)
	return append(append(b, frame[HeaderBytes:]...), destination...)
}

// IsRepeat says whether a frame is a repeat of another.
func IsRepeat(frame []byte) bool {
	mark := binary.BigEndian.Uint16(frame)
	return Type(frame) == repeatType && (mark == ofBroadcast || mark == ofOther && len(frame) >= HeaderBytes+len(Broadcast))
}

// Unwrap turns a repeat, in place, into the frame that it repeats, and returns its tag too.
func Unwrap(repeat []byte) (frame []byte, tag uint16) {
	frame, tag = repeat, binary.BigEndian.Uint16(repeat[2:])
	destination := Broadcast[:]
	if binary.BigEndian.Uint16(repeat) == ofOther {
		end := len(repeat) - len(Broadcast)
		frame, destination = repeat[:end], repeat[end:]
	}
	copy(frame[12:], frame[4:6])
	copy(frame, destination)
	return frame, tag
}
