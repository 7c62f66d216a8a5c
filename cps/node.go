// Package cps owns the protocol: neighbours and their tracks, links, exclusion
// regions, elections and the beacon format. A Node is a state machine with no
// I/O, clock, goroutine or global randomness, which the daemon and the
// simulator drive through the same methods.
package cps

import (
	"time"

	"cpsd/unit"
)

// EtherType is that of beacons: the first of IEEE 802's for local experiments.
const EtherType = 0x88B5

// BeaconVersion is the version of the beacon format that a node sends.
const BeaconVersion = 1

// A Position is a place on the WGS 84 ellipsoid.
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
	// Signal is the frame's power, or zero if the radio does not tell.
	Signal unit.DBm
}

// A Beacon is a control frame to broadcast under EtherType.
type Beacon struct {
	// Payload is valid until the next call of Advance.
	Payload []byte
	// Offset is the time from the slot's start at which to hand it to the card.
	// It then ends within the slot on an idle medium.
	Offset time.Duration
}

// A Node is one vehicle's share of the protocol. It is not safe for concurrent use.
type Node struct{ cfg Config }

// NewNode returns a node that knows nothing yet.
func NewNode(cfg Config) (*Node, error) { return &Node{cfg: cfg}, cfg.Check() }

// Advance moves the node on to a slot, and returns the beacon to send in it, if
// any. Call it for each slot in order, up to 50 ms ahead of time. Slots may be
// skipped; after a step back, or a long one forward, the node starts afresh.
func (n *Node) Advance(slot unit.Slot) (Beacon, bool) { return Beacon{}, false }

// Holds says whether the node may send data in the slot that it was last advanced to.
// It need not be called when there is nothing to send.
func (n *Node) Holds() bool { return false }

// Locate takes a fix. A node at a fixed place needs one at least every second too.
func (n *Node) Locate(fix Fix) {}

// Hear takes a beacon, and does not keep the payload. Its error is a Rejection.
func (n *Node) Hear(r Reception, payload []byte) error { return nil }

// Received counts a broadcast data frame from another vehicle.
func (n *Node) Received(r Reception) {}

// Offered tells the node that the application queued a frame, whatever becomes
// of it. The node learns its demand and its rhythm from this.
func (n *Node) Offered(at unit.Instant, payloadBytes int) {}

// Sent counts broadcast data frames that were handed to the card.
func (n *Node) Sent(frames int) {}

// SetRequirement changes what the node asks for, and keeps its links.
func (n *Node) SetRequirement(r Requirement) error { return r.Check() }

// SetKeys sets the shared keys. The first seals beacons, and any of them opens
// one. With no key, beacons are neither sealed nor checked.
func (n *Node) SetKeys(keys [][]byte) error { return nil }

// Status returns the node's state.
func (n *Node) Status() Status { return Status{} }

// Neighbors returns the vehicles in the table, nearest first.
func (n *Node) Neighbors() []Neighbor { return nil }

// Strangers returns the nodes lately heard that cannot be scheduled with.
func (n *Node) Strangers() []Stranger { return nil }

// Links returns the links into this node, shortest first.
func (n *Node) Links() []Link { return nil }

// Region returns the sender region as the node last signalled it.
func (n *Node) Region() []Disc { return nil }

// Slots returns the use of each slot of the present frame, and the number of its first.
func (n *Node) Slots() (first unit.Slot, uses []SlotUse) { return 0, nil }
