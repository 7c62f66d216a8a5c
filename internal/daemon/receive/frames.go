// Package receive owns the way in: it sorts the frames from the air between the
// core and the applications, and dates gpsd's fixes for the core.
package receive

import (
	"io"
	"sync/atomic"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/record"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

// A Node is a cps.Node.
type Node interface {
	Hear(cps.Reception, []byte) error
	Received(cps.Reception)
}

// A Host says which unicast is for the applications, as address.Follower does.
type Host interface {
	Receives(to cps.Address, now time.Time) bool
}

// Frames sorts received frames, and counts what becomes of the data frames.
// Calls of Sort must not overlap. All else is safe for concurrent use.
type Frames struct {
	// Delivered went to the applications, and TAPDown were refused by their device.
	Delivered, TAPDown atomic.Uint64
	// ForOthers were addressed to another station, and OnControlRadio came on the wrong channel.
	ForOthers, OnControlRadio atomic.Uint64
	// Repeats were further copies of urgent frames that had come already.
	Repeats atomic.Uint64

	// Journal may be nil.
	Journal *record.Journal

	copies copies
}

// Sort gives a node the frame, if it has a use for it, and returns what to Deliver, or nil.
// It may write over the frame.
func (r *Frames) Sort(node Node, host Host, clock tdma.Clock, f ocb.Frame, onControlRadio bool) (deliver []byte) {
	frame := f.Ethernet
	reception := cps.Reception{
		At: clock.At(f.At), From: ether.Source(frame), Signal: f.Signal,
		Stamp: f.Stamp / clock.Real(1), Bytes: len(frame) - ether.HeaderBytes,
	}
	switch {
	case ether.IsBeacon(frame):
		_ = node.Hear(reception, frame[ether.HeaderBytes:]) // the core counts what it rejects
	case onControlRadio:
		r.OnControlRadio.Add(1)
	default:
		r.Journal.Frame(record.KindHeard, record.Frame{Reception: reception, Counted: ether.IsGroup(frame), Ethernet: frame})
		if ether.IsGroup(frame) {
			node.Received(reception) // repeats too, since the sender counts them
		}
		return r.forApplications(frame, host, reception.At)
	}
	return nil
}

// forApplications returns the frame that the applications get of a data frame, or nil.
func (r *Frames) forApplications(frame []byte, host Host, at unit.Instant) []byte {
	var tag uint16
	repeat := ether.IsRepeat(frame)
	if repeat {
		frame, tag = ether.Unwrap(frame)
	}
	switch {
	case ether.IsBeacon(frame) || !ether.IsGroup(frame) && !host.Receives(cps.Address(frame), time.Now()):
		r.ForOthers.Add(1)
		return nil
	case !repeat:
		r.copies.addPlain(frame, at)
	case !r.copies.addRepeat(frame, tag, at):
		r.Repeats.Add(1)
		return nil
	}
	return frame
}

// Deliver writes a frame to the TAP device. That runs the host's network stack, so hold no lock.
func (r *Frames) Deliver(tap io.Writer, frame []byte) {
	if _, err := tap.Write(frame); err != nil {
		r.TAPDown.Add(1)
	} else {
		r.Delivered.Add(1)
	}
}
