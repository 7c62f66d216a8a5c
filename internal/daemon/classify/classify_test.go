package classify

import (
	"bytes"
	"slices"
	"testing"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
)

const cam, denm = 2001, 2002

var rules = Rules{UrgentDSCP: []int{46, 48}, UrgentPorts: []int{denm}, StatePorts: []int{cam}}

func frame(etherType uint16, parts ...[]byte) []byte {
	return append(ether.AppendBroadcast(nil, cps.Address{2, 1}, etherType), slices.Concat(parts...)...)
}

// geo returns a packet with what stands before its common header, and its port at an offset from there.
func geo(before []byte, packetType byte, offset, port int) []byte {
	return frame(geoNetworking, before, []byte{0x20, packetType}, make([]byte, offset-2), []byte{byte(port >> 8), byte(port), 0, 0})
}

func v4(dscp, protocol, port byte) []byte {
	return frame(ipv4, []byte{0x45, dscp << 2, 9: protocol, 23: port})
}

func v6(dscp, protocol, first, port byte) []byte {
	return frame(ipv6, []byte{0x60 | dscp>>2, dscp << 6, 6: protocol, 40: first, 43: port})
}

var (
	plain     = []byte{0x11, 0, 0, 1}
	signed3   = []byte{0x12, 0, 0, 1, 3, 0x81, 0, 0x40, 3, 0x80, 0x50}
	long3     = []byte{0x12, 0, 0, 1, 3, 0x81, 0, 0x40, 3, 0x80, 0x82, 1, 0x20}
	signed2   = []byte{0x12, 0, 0, 1, 2, 3, 9, 9, 9, 1, 0x50}
	long2     = slices.Concat([]byte{0x12, 0, 0, 1, 2, 0x81, 4}, make([]byte, 260), []byte{1, 0x81, 0x20})
	encrypted = []byte{0x12, 0, 0, 1, 2, 3, 9, 9, 9, 2, 0x50}
)

var cases = map[string]struct {
	frame                 []byte
	marked, urgent, state bool
}{
	"CAM":                      {frame: geo(plain, 0x50, 36, cam), state: true},
	"CAM, version 3":           {frame: geo(signed3, 0x50, 36, cam), state: true},
	"CAM, version 2":           {frame: geo(signed2, 0x50, 36, cam), state: true},
	"DENM":                     {frame: geo(plain, 0x40, 52, denm), urgent: true},
	"DENM to one station":      {frame: geo(plain, 0x20, 56, denm), urgent: true},
	"long DENM, version 3":     {frame: geo(long3, 0x41, 52, denm), urgent: true},
	"long DENM, version 2":     {frame: geo(long2, 0x42, 52, denm), urgent: true},
	"encrypted":                {frame: geo(encrypted, 0x40, 52, denm)},
	"a GeoNetworking beacon":   {frame: geo(plain, 0x10, 8, denm)},
	"another port":             {frame: geo(plain, 0x50, 36, 2009)},
	"another port, marked":     {frame: geo(plain, 0x50, 36, 2009), marked: true, urgent: true},
	"UDP":                      {frame: v4(0, 17, 1)},
	"UDP, marked":              {frame: v4(0, 17, 1), marked: true, urgent: true},
	"UDP, expedited":           {frame: v4(46, 17, 1), urgent: true},
	"UDP over IPv6, expedited": {frame: v6(46, 17, 0, 1), urgent: true},
	"IGMP":                     {frame: v4(48, 2, 0), marked: true},
	"a listener's report":      {frame: v6(0, 0, 58, 0), marked: true},
	"neighbour discovery":      {frame: v6(0, 58, 135, 0), marked: true},
	"ping over IPv6, marked":   {frame: v6(0, 58, 128, 0), marked: true, urgent: true},
	"ARP":                      {frame: frame(0x0806, make([]byte, 28))},
	"WSMP, marked":             {frame: frame(0x88DC), marked: true, urgent: true},
}

func TestUrgencyAndState(t *testing.T) {
	for name, c := range cases {
		if got := rules.Of(c.frame, c.marked); got.Urgent != c.urgent || got.State != c.state {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestStreams(t *testing.T) {
	streams := [][][]byte{
		{geo(plain, 0x50, 36, cam), geo(signed3, 0x50, 36, cam), geo(long2, 0x50, 36, cam)},
		{geo(plain, 0x50, 36, 2009)},
		{frame(0x0806, []byte{1}), frame(0x0806, []byte{2})},
		{v4(0, 17, 1), append(v4(10, 17, 1), 7)},
		{v4(0, 17, 2)},
		{v4(0, 6, 2)},
		{v6(0, 17, 0, 1), v6(0, 17, 9, 1)},
		{v6(0, 17, 0, 2)},
	}
	seen := map[uint32]int{}
	for i, frames := range streams {
		for _, f := range frames {
			seen[rules.Of(f, false).Stream] = i
		}
		if len(seen) != i+1 {
			t.Fatalf("the first %d streams are read as %d", i+1, len(seen))
		}
	}
}

func FuzzOf(f *testing.F) {
	for _, c := range cases {
		for n := range min(len(c.frame), 32) {
			f.Add(c.frame[:n])
		}
		f.Add(c.frame)
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		before := bytes.Clone(frame)
		rules.Of(slices.Clip(frame), true)
		if c := new(Rules).Of(frame, false); c.Urgent || c.State || !bytes.Equal(frame, before) {
			t.Errorf("with no rule, % x is %+v and becomes % x", before, c, frame)
		}
	})
}
