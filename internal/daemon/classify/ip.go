package classify

import (
	"encoding/binary"

	"golang.org/x/sys/unix"
)

const (
	ipv4Header, ipv6Header = 20, 40 // bytes, without options
	// fragmentBits are IPv4's flag for more fragments, and the fragment's offset.
	fragmentBits = 0x3fff
	// These ICMPv6 types are those of multicast listeners and of neighbour discovery (RFCs 2710 and 4861).
	firstDiscovery, lastDiscovery = 130, 137
)

// A packet is what tells one IP packet's class. Its slices are parts of the packet.
type packet struct {
	// port is the destination's, and is nil in a fragment, so that fragments keep their order.
	destination, protocol, port []byte
	dscp                        int
	// housekeeping is the kernel's own traffic for groups and neighbours. It has
	// the highest priority, and would use up what the rate limit allows warnings.
	housekeeping bool
}

func readIP(etherType uint16, b []byte) (p packet, ok bool) {
	var body []byte
	switch {
	case etherType == ipv4 && len(b) >= ipv4Header:
		p = packet{destination: b[16:20], protocol: b[9:10], dscp: int(b[1] >> 2)}
		if binary.BigEndian.Uint16(b[6:])&fragmentBits == 0 {
			body = after(b, 4*int(b[0]&0x0f))
		}
	case etherType == ipv6 && len(b) >= ipv6Header:
		p = packet{destination: b[24:40], protocol: b[6:7], dscp: int(binary.BigEndian.Uint16(b) >> 6 & 0x3f)}
		body = b[ipv6Header:]
	default:
		return p, false
	}
	switch p.protocol[0] {
	case unix.IPPROTO_UDP, unix.IPPROTO_TCP:
		if len(body) >= 4 {
			p.port = body[2:4]
		}
	case unix.IPPROTO_IGMP:
		p.housekeeping = true
	case unix.IPPROTO_HOPOPTS: // a multicast listener's report comes after such options
		p.housekeeping = len(body) > 0 && body[0] == unix.IPPROTO_ICMPV6
	case unix.IPPROTO_ICMPV6:
		p.housekeeping = len(body) > 0 && body[0] >= firstDiscovery && body[0] <= lastDiscovery
	}
	return p, true
}
