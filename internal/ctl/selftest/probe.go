package selftest

import (
	"encoding/binary"

	"cpsd/unit"
)

// etherType is the second of IEEE 802's for local experiments. Beacons have the first.
const etherType = 0x88B6

// A phase is a part of the test, in the order in which they come.
type phase uint8

const (
	searching phase = iota
	broadcasting
	unicasting
	finishing
)

// A probe is one test frame. Its layout may change, since it is never stored and
// both ends run one version.
type probe struct {
	To, From [6]byte
	Type     uint16
	Magic    [4]byte
	Phase    phase
	// Start is that of the slot in which it is sent, by its sender's clock.
	Start unit.Instant
	// Broadcasts and Unicasts count what its sender had written to the card before it.
	Broadcasts, Unicasts uint32
}

var magic = [4]byte{'c', 'p', 's', '1'}

const ethernetHeader = 14

// encode returns an Ethernet frame with at least that much payload.
func (p probe) encode(payload int) []byte {
	p.Type, p.Magic = etherType, magic
	frame, _ := binary.Append(nil, binary.BigEndian, p) // its size is fixed
	return append(frame, make([]byte, max(0, ethernetHeader+payload-len(frame)))...)
}

func decode(frame []byte) (p probe, ok bool) {
	_, err := binary.Decode(frame, binary.BigEndian, &p)
	return p, err == nil && p.Type == etherType && p.Magic == magic && p.Phase <= finishing
}
