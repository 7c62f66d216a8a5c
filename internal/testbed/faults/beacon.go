package faults

import "encoding/binary"

// Offsets and sizes in bytes, from the manual's format of a beacon.
const (
	stampAt       = 2
	latitudeAt    = 18
	recordsAt     = 26 // the first section: its kind, its length, and the sender's record
	sectionBytes  = 3
	addressBytes  = 6
	envelopeBytes = 10
	fixedBytes    = 7
	discBytes     = 3
	discsMask     = 0x07
)

// Claims returns the slots that the sender of a beacon claims, in force or not.
// It goes by the specification and shares no code with the core, so that it can
// judge it. The beacon must be well formed, unsealed, and for the default requirement.
func Claims(beacon []byte) (slots []int) {
	if len(beacon) <= recordsAt {
		return nil // its sender has yielded
	}
	b := beacon[recordsAt+sectionBytes+envelopeBytes:]
	count := func() int {
		n, size := binary.Uvarint(b)
		b = b[size:]
		return int(n)
	}
	_, _ = count(), count() // the record's age and length
	discs := int(b[0] & discsMask)
	b = b[fixedBytes:]
	_, _ = count(), count() // its next turn, and the slots that it wants
	b = b[1+discs*discBytes:]
	head := count()
	if b = b[:head>>1]; head&1 == 0 {
		for slot := -1; len(b) > 0; slots = append(slots, slot) {
			slot += count() + 1
		}
		return slots
	}
	for slot := range 8 * len(b) {
		if b[slot/8]>>(slot%8)&1 != 0 {
			slots = append(slots, slot)
		}
	}
	return slots
}
