// Package dot11 owns the bytes on a monitor interface: the radiotap header, and
// the 802.11 data frame of OCB mode with its translation to and from Ethernet.
package dot11

import (
	"encoding/binary"
	"time"

	"cpsd/unit"
)

// The radiotap fields that we read or write, by their bit in the presence word.
const (
	fieldStamp   = 0
	fieldFlags   = 1
	fieldRate    = 2
	fieldChannel = 3
	fieldSignal  = 5
	fieldTxFlags = 15
	fieldRetries = 17
	fieldMore    = 31 // another presence word follows
)

const (
	flagFCS     = 0x10 // the frame ends in its checksum
	flagPadded  = 0x20 // the 802.11 header is padded to four bytes
	flagBadFCS  = 0x40
	channelHalf = 0x4000
	txNoAck     = 0x0008

	radiotapFixed = 8 // version, padding, length and the first presence word
	fcsLen        = 4
	// Radiotap counts rates in steps of 500 kb/s.
	rateStep unit.Mbps = 0.5
	// The kernel's rate tables are those of a channel this wide.
	nominalWidth = 20
)

// layout is that of the fields up to fieldTxFlags, as in net/wireless/radiotap.c.
// Later fields, and later namespaces, lie behind these and need no reading.
var layout = [fieldTxFlags + 1]struct{ align, size int }{
	{8, 8}, {1, 1}, {1, 1}, {2, 4}, {2, 2}, {1, 1}, {1, 1}, {2, 2},
	{2, 2}, {2, 2}, {1, 1}, {1, 1}, {1, 1}, {1, 1}, {2, 2}, {2, 2},
}

// A Capture is a frame as a monitor interface reports it.
type Capture struct {
	// Echo says that this is the card's report of a frame that it has sent.
	// Only those carry transmit flags.
	Echo bool
	// Signal is zero if the driver does not tell.
	Signal unit.DBm
	// Stamp is the card's own clock (TSFT), or zero.
	Stamp time.Duration

	rate   uint8
	half   bool
	padded bool
	mpdu   []byte
}

// Parse reads the radiotap header of a packet. It refuses a packet that is
// malformed or failed its checksum.
func Parse(packet []byte) (c Capture, ok bool) {
	if len(packet) < radiotapFixed || packet[0] != 0 {
		return c, false
	}
	length := int(binary.LittleEndian.Uint16(packet[2:]))
	if length < radiotapFixed || length > len(packet) {
		return c, false
	}
	present := binary.LittleEndian.Uint32(packet[4:])
	at := radiotapFixed
	for word := present; word&(1<<fieldMore) != 0; at += 4 {
		if at+4 > length {
			return c, false
		}
		word = binary.LittleEndian.Uint32(packet[at:])
	}

	var flags uint8
	for field, l := range layout {
		if present&(1<<field) == 0 {
			continue
		}
		if at = alignUp(at, l.align); at+l.size > length {
			return c, false
		}
		switch field {
		case fieldStamp:
			c.Stamp = time.Duration(binary.LittleEndian.Uint64(packet[at:])) * time.Microsecond
		case fieldFlags:
			flags = packet[at]
		case fieldRate:
			c.rate = packet[at]
		case fieldChannel:
			c.half = binary.LittleEndian.Uint16(packet[at+2:])&channelHalf != 0
		case fieldSignal:
			c.Signal = unit.DBm(int8(packet[at]))
		case fieldTxFlags:
			c.Echo = true
		}
		at += l.size
	}

	c.mpdu, c.padded = packet[length:], flags&flagPadded != 0
	if flags&flagFCS != 0 {
		if len(c.mpdu) < fcsLen {
			return c, false
		}
		c.mpdu = c.mpdu[:len(c.mpdu)-fcsLen]
	}
	return c, flags&flagBadFCS == 0
}

// Rate returns the rate at which the frame was received on a channel of that
// width, or zero if the driver does not tell. ath9k flags a 10 MHz channel and
// gives the true rate; hwsim does neither, and gives that of 20 MHz.
func (c Capture) Rate(width unit.MHz) unit.Mbps {
	rate := unit.Mbps(c.rate) * rateStep
	if c.half {
		return rate
	}
	return rate * unit.Mbps(width) / nominalWidth
}

// Nominal returns the rate by which the kernel knows a rate on a channel of
// that width. It takes no other when sending, whatever the driver.
func Nominal(rate unit.Mbps, width unit.MHz) unit.Mbps {
	return rate * nominalWidth / unit.Mbps(width)
}

// injectionLen is the length of what appendInjection writes.
const injectionLen = 13

// appendInjection writes the header that asks for one attempt at a fixed rate.
func appendInjection(b []byte, nominal unit.Mbps) []byte {
	b = append(b, 0, 0, injectionLen, 0)
	b = binary.LittleEndian.AppendUint32(b, 1<<fieldRate|1<<fieldTxFlags|1<<fieldRetries)
	b = append(b, uint8(nominal/rateStep), 0)
	b = binary.LittleEndian.AppendUint16(b, txNoAck)
	return append(b, 0)
}

func alignUp(n, to int) int { return (n + to - 1) / to * to }
