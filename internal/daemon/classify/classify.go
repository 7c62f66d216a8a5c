// Package classify owns the reading of an application's frame for the queue: which
// stream it is in, whether it replaces that stream's earlier frames, and whether it
// is urgent. A frame that it cannot read is an ordinary one, in its EtherType's stream.
package classify

import (
	"hash/crc32"
	"slices"

	"cpsd/internal/daemon/ether"
	"cpsd/internal/daemon/plan"
)

// EtherTypes. One under firstType is IEEE 802.3's length.
const (
	firstType     = 0x0600
	ipv4          = 0x0800
	ipv6          = 0x86DD
	geoNetworking = 0x8947
)

// Rules say which frames are urgent, and which are state.
type Rules struct {
	UrgentDSCP []int
	// UrgentPorts and StatePorts are BTP destination ports.
	UrgentPorts, StatePorts []int
}

// Of returns a frame's class. marked says that its socket's priority makes it urgent.
// A stream is the frames with the same addresses, type and, where there is one,
// protocol and destination port.
func (r *Rules) Of(frame []byte, marked bool) plan.Class {
	if len(frame) < ether.HeaderBytes {
		return plan.Class{}
	}
	etherType, payload := ether.Type(frame), frame[ether.HeaderBytes:]
	if etherType < firstType {
		return plan.Class{Stream: crc32.ChecksumIEEE(frame[:ether.HeaderBytes-2])} // a repeat could not carry it unchanged
	}
	c := plan.Class{Stream: crc32.ChecksumIEEE(frame[:ether.HeaderBytes]), Urgent: marked}
	switch etherType {
	case ipv4, ipv6:
		if p, ok := readIP(etherType, payload); ok {
			c.Stream = extend(extend(extend(c.Stream, p.destination), p.protocol), p.port)
			c.Urgent = (marked || slices.Contains(r.UrgentDSCP, p.dscp)) && !p.housekeeping
		}
	case ether.TestType:
		_, _, c.State = ether.ParseTest(frame)
	case geoNetworking:
		if port := btpPort(payload); port != nil {
			number := int(port[0])<<8 | int(port[1])
			c.Stream = extend(c.Stream, port)
			c.Urgent = marked || slices.Contains(r.UrgentPorts, number)
			c.State = slices.Contains(r.StatePorts, number)
		}
	}
	return c
}

func extend(stream uint32, with []byte) uint32 { return crc32.Update(stream, crc32.IEEETable, with) }

// after returns what follows the first n bytes, which may be nothing.
func after(b []byte, n int) []byte { return b[min(n, len(b)):] }
