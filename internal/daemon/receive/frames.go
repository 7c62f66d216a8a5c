// Package receive owns the way in: it sorts the frames from the air between the
// core and the applications, and dates gpsd's fixes for the core.
package receive

import (
	"io"
	"sync/atomic"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/ocb"
	"cpsd/tdma"
)

// A Node is a cps.Node.
type Node interface {
	Hear(cps.Reception, []byte) error
	Received(cps.Reception)
}

// Frames sorts received frames, and counts what becomes of the data frames.
// It is safe for concurrent use.
type Frames struct {
	// Delivered went to the applications, and TAPDown were refused by their device.
	Delivered, TAPDown atomic.Uint64
	// ForOthers were addressed to another station, and OnControlRadio came on the wrong channel.
	ForOthers, OnControlRadio atomic.Uint64
}

// Sort gives a node the frame, if it has a use for it, and says whether to Deliver it.
func (r *Frames) Sort(node Node, own cps.Address, clock tdma.Clock, f ocb.Frame, onControlRadio bool) (deliver bool) {
	frame := f.Ethernet
	reception := cps.Reception{At: clock.At(f.At), From: ether.Source(frame), Signal: f.Signal}
	switch {
	case ether.IsBeacon(frame):
		_ = node.Hear(reception, frame[ether.HeaderBytes:]) // the core counts what it rejects
	case onControlRadio:
		r.OnControlRadio.Add(1)
	case ether.IsGroup(frame):
		node.Received(reception)
		return true
	case cps.Address(frame) == own:
		return true
	default:
		r.ForOthers.Add(1)
	}
	return false
}

// Deliver writes a frame to the TAP device. That runs the host's network stack, so hold no lock.
func (r *Frames) Deliver(tap io.Writer, frame []byte) {
	if _, err := tap.Write(frame); err != nil {
		r.TAPDown.Add(1)
	} else {
		r.Delivered.Add(1)
	}
}
