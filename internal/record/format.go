// Package record owns the format of a recording, which docs/recording.md specifies:
// a pcapng file whose packets are all that went into a node's core, and all that it decided.
package record

import (
	"encoding/binary"
	"hash/crc64"
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

// Version is that of the format. A new kind of event, or a new field of JSON, does not change it.
const Version = 1

// A Kind is the first byte of an event.
type Kind byte

// The kinds of event.
const (
	KindHeader   Kind = 1 + iota // a Header in JSON, which starts each section
	KindStart                    // a Start in JSON: the core begins afresh
	KindMap                      // the core's map, as cps.Map.MarshalBinary gives it
	KindCalls                    // a run of Calls
	KindFix                      // a fix for the core
	KindBeacon                   // a Frame: a beacon that was heard
	KindHeard                    // a Frame: any other that was heard
	KindOffer                    // a Frame from an application
	KindSent                     // a Sent
	KindDecided                  // a Frame: the beacon that the core made in the last slot
	KindStanding                 // a Standing in JSON
	KindGap                      // events are missing before this one
)

// A Header says who recorded.
type Header struct {
	Version int `json:"version"`
	// Build and Arch are the daemon's version and processor, on which the last bits of a decision depend.
	Build string `json:"build"`
	Arch  string `json:"arch"`
	Host  string `json:"host"`
	// Card is the radio's own address, which names the node.
	Card  string      `json:"card"`
	MAC   string      `json:"mac"`
	Power unit.DBm    `json:"power_dbm"`
	Width unit.MHz    `json:"width_mhz"`
	Rate  unit.Mbps   `json:"rate_mbps"`
	Range unit.Metres `json:"range_m"`
	// Target is the share of frames that is to arrive within Range.
	Target  float64 `json:"target"`
	Stretch int     `json:"stretch"`
	// Began is when the recording did, and Part counts its files from 0.
	Began unit.Instant `json:"began_ns"`
	Part  int          `json:"part"`
}

// A Start is what a new core is told. It never holds a key.
type Start struct {
	Config cps.Config `json:"config"`
	Keyed  bool       `json:"keyed"`
}

// A Standing is whether the node sends, and what is wrong. Its fields are those of the daemon's status.
type Standing struct {
	State    string    `json:"state"`
	Reason   string    `json:"reason,omitempty"`
	Sending  string    `json:"sending,omitempty"`
	Clock    string    `json:"clock,omitempty"`
	OnAir    bool      `json:"on_air"`
	Problems []Problem `json:"problems,omitempty"`
}

// A Problem is a fault, by its fixed name and in words.
type Problem struct {
	Reason string `json:"reason"`
	Detail string `json:"detail"`
}

// A Sum tells frames apart, so that one node's Sent can be found among another's
// Heard. Its low 16 bits are the length of the payload, and the rest a checksum.
type Sum uint64

var sums = crc64.MakeTable(crc64.ISO)

// SumOf returns that of an Ethernet frame.
func SumOf(frame []byte) Sum {
	// The polynomial is sparse, so mix its bits before some are dropped.
	return Sum(crc64.Checksum(frame, sums)*0x9e3779b97f4a7c15)&^0xffff | Sum(uint16(len(frame)-ethernetBytes))
}

// Bytes returns the length of the frame's payload.
func (s Sum) Bytes() int { return int(uint16(s)) }

// A Frame is an Ethernet frame, with how the core got it.
type Frame struct {
	// Reception has no From or Bytes of its own: they are read from the rest.
	cps.Reception
	Sum Sum
	// Counted says that the core was given it, and Forged that its tag was none of our keys'.
	Counted, Forged bool
	// Ethernet is its header, and its payload too if that was kept. It is valid until the next event.
	Ethernet []byte
}

// A Sent is a data frame that was written to the card.
type Sent struct {
	Sum  Sum
	From cps.Address
	// Waited is its time in the queue.
	Waited time.Duration
	// Broadcast says that every station was to get it, and Repeat that it is a further copy of an urgent one.
	Broadcast, Repeat bool
}

// The sizes of events' fixed parts, after the kind.
const (
	ethernetBytes = 14
	frameBytes    = 26
	sentBytes     = 19
	fixBytes      = 41
)

func flags(first, second bool) (b byte) {
	if first {
		b |= 1
	}
	if second {
		b |= 2
	}
	return b
}

// Events are big-endian, whatever the file around them is.
var order = binary.BigEndian
