package dot11

import (
	"bytes"
	"encoding/binary"
)

// wrapSNAP marks a wrapped frame. Its organisation code is a locally administered one.
var wrapSNAP = []byte{0xaa, 0xaa, 0x03, 0x02, 'c', 'p'}

const groupBit = 0x01

// AppendWrapped appends a unicast Ethernet frame in the form of a multicast, which
// every card sends once and at the broadcasts' rate. The destination gets the
// group bit, and the LLC header a mark by which a Decoder undoes that. On the air
// it is as long as the unicast. Other stations ignore it.
func AppendWrapped(b, unicast []byte) []byte {
	b = append(append(b, unicast[0]|groupBit), unicast[1:12]...)
	// A length in place of a type keeps the kernel from adding its own LLC header. It is not sent.
	length := min(len(unicast)-EthernetHeader+snapLen, minEtherType-1)
	b = binary.BigEndian.AppendUint16(b, uint16(length))
	return append(append(b, wrapSNAP...), unicast[12:]...)
}

func isWrapped(llc []byte) bool { return len(llc) >= snapLen && bytes.HasPrefix(llc, wrapSNAP) }
