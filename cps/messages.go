package cps

import (
	"time"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// EtherType is that of beacons: the first of IEEE 802's for local experiments.
const EtherType = 0x88B5

// BeaconVersion is the version of the beacon format that a node sends.
const BeaconVersion = wire.Version

// A Position is a point on the WGS 84 ellipsoid.
type Position struct{ Lat, Lon unit.Degrees }

// A Fix is one measurement of the node's own position.
type Fix struct {
	// At is when it was measured, on the shared clock.
	At       unit.Instant
	Position Position
	// Speed and Track count only where HasSpeed and HasTrack say so.
	Speed              unit.MetresPerSecond
	Track              unit.Degrees
	HasSpeed, HasTrack bool
}

// A Reception describes a frame that the radio decoded.
type Reception struct {
	// At is when the frame ended.
	At   unit.Instant
	From Address
	// Signal is the frame's power, or zero if the radio does not report it.
	Signal unit.DBm
	// Stamp is its time by the card's own clock, or zero if the radio does not report it.
	// Bytes is the length of its payload, which Received needs to make use of that.
	Stamp time.Duration
	Bytes int
}

// A Grant is a time in which a node may send data. It starts in the slot that
// the node was last advanced to, and is counted from that slot's start.
type Grant struct {
	// All frames must end by End, after the card's longest wait.
	Start, End time.Duration
	// Guard is how much of that time must be left unfilled. It is zero for a
	// whole slot, whose guard is the caller's own.
	Guard time.Duration
}

// A Beacon is a control frame to broadcast under EtherType.
type Beacon struct {
	// Payload is valid until the next call of Advance.
	Payload []byte
	// Offset is the time from the slot's start at which to give it to the card.
	// It then ends within the slot on an idle medium.
	Offset time.Duration
}
