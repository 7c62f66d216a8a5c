package selftest

import (
	"encoding/binary"

	"cpsd/unit"
)

// etherType is the second of IEEE 802's for local experiments. Beacons have the first.
const etherType = 0x88B6

// A phase is a part of the test, in the order in which they come, but that finishing is last.
type phase uint8

const (
	searching phase = iota
	broadcasting
	unicasting
	finishing
	pairing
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
	// Voice says that it is in the voice class. From may then be another address than Card's.
	Voice bool
	Card  [6]byte
	// ShortBackoff is its sender's radio.short_backoff.
	ShortBackoff bool
}

var magic = [4]byte{'c', 'p', 's', '1'}

const ethernetHeader = 14

// probeBytes is the least payload of a probe.
var probeBytes = binary.Size(probe{}) - ethernetHeader

// encode returns an Ethernet frame with at least that much payload.
func (p probe) encode(payload int) []byte {
	p.Type, p.Magic = etherType, magic
	frame, _ := binary.Append(nil, binary.BigEndian, p) // its size is fixed
	return append(frame, make([]byte, max(0, ethernetHeader+payload-len(frame)))...)
}

func decode(frame []byte) (p probe, ok bool) {
	_, err := binary.Decode(frame, binary.BigEndian, &p)
	return p, err == nil && p.Type == etherType && p.Magic == magic && p.Phase <= pairing
}
