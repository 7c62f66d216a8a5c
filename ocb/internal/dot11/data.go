package dot11

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"

	"cpsd/unit"
)

const (
	// EthernetHeader is the length of two addresses and a type.
	EthernetHeader = 14
	// Growth is the most that an Injector adds to the length of an Ethernet frame.
	Growth = injectionLen + headerLen + snapLen - EthernetHeader
	// QoSBytes is what AppendVoice adds to that.
	QoSBytes = 2

	headerLen = 24 // three addresses, no QoS
	snapLen   = 8

	// The first byte of the frame control field.
	kindData    = 0x08
	kindQoSData = 0x88
	// Its second byte.
	ctlDS        = 0x03
	ctlMoreFrags = 0x04
	ctlRetry     = 0x08
	ctlProtected = 0x40
	ctlHT        = 0x80

	qosVoice     = 6 // the user priority of the voice class
	qosNoAck     = 0x20
	qosAMSDU     = 0x80
	fragmentMask = 0x000f

	// Below this, the type field of an Ethernet frame is a length.
	minEtherType  = 0x0600
	etherTypeAARP = 0x80f3
	etherTypeIPX  = 0x8137
)

var (
	wildcardBSSID = []byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}
	rfc1042       = []byte{0xaa, 0xaa, 0x03, 0x00, 0x00, 0x00}
	bridgeTunnel  = []byte{0xaa, 0xaa, 0x03, 0x00, 0x00, 0xf8}
)

// snapFor returns the LLC header that 802.1H, and Linux, put before a type.
func snapFor(etherType uint16) []byte {
	if etherType == etherTypeAARP || etherType == etherTypeIPX {
		return bridgeTunnel
	}
	return rfc1042
}

// IsGroup says whether an address is that of a broadcast or a multicast.
func IsGroup(address []byte) bool { return address[0]&groupBit != 0 }

// An Injector makes the frames that the kernel's OCB interface would make.
type Injector struct {
	// Rate is as Nominal gives it.
	Rate unit.Mbps
	// Seed, unless zero, has each source address count on its own from a secret
	// number, so that neither the numbers nor their gaps tie one address to another.
	Seed maphash.Seed
	// The kernel numbers no frame that stays with the monitor. These counts are
	// indexed by a hash of the source, so two sources share one by a chance of 1 in 256.
	sequences [256]uint16
}

// Append appends the packet that injects an Ethernet frame, which must have a whole header.
func (in *Injector) Append(b, ethernet []byte) []byte {
	return appendBody(in.appendHeader(b, kindData, ethernet), ethernet)
}

// AppendVoice is like Append, for a QoS frame in the voice class.
func (in *Injector) AppendVoice(b, ethernet []byte) []byte {
	return appendBody(append(in.appendHeader(b, kindQoSData, ethernet), qosVoice|qosNoAck, 0), ethernet)
}

func (in *Injector) appendHeader(b []byte, kind byte, ethernet []byte) []byte {
	b = appendInjection(b, in.Rate)
	b = append(b, kind, 0, 0, 0) // no duration: nothing is acknowledged
	b = append(b, ethernet[:12]...)
	b = append(b, wildcardBSSID...)
	var hash uint64
	if in.Seed != (maphash.Seed{}) {
		hash = maphash.Bytes(in.Seed, ethernet[6:12])
	}
	count := &in.sequences[byte(hash>>16)]
	*count += fragmentMask + 1
	return binary.LittleEndian.AppendUint16(b, *count+uint16(hash)&^fragmentMask)
}

func appendBody(b, ethernet []byte) []byte {
	etherType := binary.BigEndian.Uint16(ethernet[12:])
	if etherType < minEtherType {
		return append(b, ethernet[EthernetHeader:]...)
	}
	return append(append(b, snapFor(etherType)...), ethernet[12:]...)
}

// A Decoder turns captures into Ethernet frames. A monitor sees every attempt
// at a frame, so it remembers each sender's last one and drops the retries.
type Decoder struct {
	// last is indexed by a hash of the sender. A clash costs one duplicate at worst.
	last [1024]attempt
}

type attempt struct {
	addresses [12]byte
	sequence  uint16
}

// Ethernet returns the frame that a capture carries, written over the packet.
// It refuses all but whole, unencrypted OCB data frames.
func (d *Decoder) Ethernet(c Capture) ([]byte, bool) {
	f := c.mpdu
	body, ok := bodyOffset(f)
	if c.padded {
		body = alignUp(body, 4)
	}
	if !ok || body > len(f) {
		return nil, false
	}
	this := attempt{[12]byte(f[4:16]), binary.LittleEndian.Uint16(f[22:])}
	last := &d.last[int(binary.BigEndian.Uint16(f[14:])^uint16(f[13])<<2)%len(d.last)]
	if f[1]&ctlRetry != 0 && *last == this {
		return nil, false
	}
	*last = this

	llc := f[body:]
	switch {
	case hasSNAP(llc):
		body += snapLen
	case isWrapped(llc):
		body += snapLen
		this.addresses[0] &^= groupBit
	case len(llc) < minEtherType:
		binary.BigEndian.PutUint16(f[body-2:], uint16(len(llc)))
	default:
		return nil, false
	}
	frame := f[body-EthernetHeader:]
	copy(frame, this.addresses[:])
	return frame, true
}

func hasSNAP(llc []byte) bool {
	if len(llc) < snapLen {
		return false
	}
	etherType := binary.BigEndian.Uint16(llc[6:])
	return etherType >= minEtherType && bytes.HasPrefix(llc, snapFor(etherType))
}

// bodyOffset returns the length of an OCB data frame's header.
func bodyOffset(f []byte) (int, bool) {
	if len(f) < headerLen || f[1]&(ctlDS|ctlMoreFrags|ctlProtected) != 0 || f[22]&fragmentMask != 0 ||
		IsGroup(f[10:]) || !bytes.Equal(f[16:22], wildcardBSSID) {
		return 0, false
	}
	switch {
	case f[0] == kindData:
		return headerLen, true
	case f[0] != kindQoSData || len(f) < headerLen+2 || f[headerLen]&qosAMSDU != 0:
		return 0, false
	case f[1]&ctlHT != 0:
		return headerLen + 6, true
	}
	return headerLen + 2, true
}
