package daemon

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

// An Ethernet header is the destination, the source, and the type.
const (
	sourceAt    = 6
	typeAt      = 12
	headerBytes = 14
)

var broadcast = cps.Address{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

func isGroup(frame []byte) bool  { return frame[0]&1 != 0 }
func isBeacon(frame []byte) bool { return binary.BigEndian.Uint16(frame[typeAt:]) == cps.EtherType }

// traffic counts what the gate does not see.
type traffic struct {
	// The frames that applications sent, and that were not queued.
	tooLong, malformed, unheld, stale, radioDown uint64
	// overflows were lost in the TAP device.
	overflows   uint64
	beaconsLost uint64
	// The frames that were heard.
	received, forOthers, otherChannel, tapDown uint64

	wire [tdma.MaxFrame]byte
}

// readTAP queues the applications' frames until the device is closed.
func (d *daemon) readTAP() error {
	buf := make([]byte, tdma.MaxFrame) // the kernel cuts a longer frame short, and it is still too long
	for {
		n, err := d.tap.Read(buf)
		if errors.Is(err, os.ErrClosed) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("the TAP device is gone (%w): start cpsd again to make a new one", err)
		}
		d.mu.Lock()
		d.offer(buf[:n], time.Now())
		d.mu.Unlock()
	}
}

func (d *daemon) offer(frame []byte, now time.Time) {
	payload := len(frame) - headerBytes
	switch {
	case payload < 0 || isBeacon(frame):
		d.malformed++
		return
	case payload > d.timing.MTU():
		d.tooLong++
		return
	case d.behind(now):
		d.stale++
		return
	}
	d.node.Offered(d.clock.At(unit.InstantOf(now)), payload)
	wire, socket, err := d.dataRadio().Encode(d.wire[:0], frame)
	switch {
	case errors.Is(err, ocb.ErrFrame):
		d.malformed++
	case err != nil:
		d.radioDown++
	case d.discarding:
		d.unheld++
	default:
		// Neighbours credit a frame to its source, so one under another address must not count as sent.
		measured := isGroup(frame) && cps.Address(frame[sourceAt:]) == d.address
		d.gate.Enqueue(tdma.Frame{Socket: socket, Bytes: wire, Airtime: d.clock.Real(d.timing.Airtime(payload)), Broadcast: measured})
	}
}

// readAir passes on what a radio hears until it is closed.
func (d *daemon) readAir(s *station) error {
	buf := make([]byte, ocb.BufferSize)
	for {
		f, err := s.Receive(buf)
		if errors.Is(err, net.ErrClosed) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("receiving on %s: %w", s.name, err)
		}
		d.hear(s, f)
	}
}

func (d *daemon) hear(s *station, f ocb.Frame) {
	frame := f.Ethernet
	d.mu.Lock()
	defer d.mu.Unlock()
	r := cps.Reception{At: d.clock.At(f.At), From: cps.Address(frame[sourceAt:]), Signal: f.Signal}
	switch {
	case isBeacon(frame):
		_ = d.node.Hear(r, frame[headerBytes:]) // the core counts what it rejects
		return
	case s != d.dataRadio():
		d.otherChannel++
		return
	case isGroup(frame):
		d.node.Received(r)
	case cps.Address(frame) != d.address:
		d.forOthers++
		return
	}
	// The write runs the host's network stack, which is too long to hold the lock for.
	d.mu.Unlock()
	_, err := d.tap.Write(frame)
	d.mu.Lock()
	if err != nil {
		d.tapDown++
	} else {
		d.received++
	}
}

// frames accounts for every frame since the start.
func (d *daemon) frames(gate tdma.Counts) control.Frames {
	f := control.Frames{
		Offered: gate.Offered + d.tooLong + d.malformed + d.unheld + d.stale + d.radioDown + d.overflows,
		Sent:    gate.Sent,
		Queued:  gate.Queued,
		Dropped: map[string]uint64{
			"queue_full":    gate.Overflowed,
			"replaced":      gate.Replaced,
			"expired":       gate.Expired + d.stale,
			"silent":        gate.Flushed + d.unheld,
			"radio_down":    d.radioDown,
			"radio_refused": gate.Refused,
			"too_long":      d.tooLong,
			"malformed":     d.malformed,
			"tap_overflow":  d.overflows,
		},
		Escaped:      gate.Overruns,
		SlotsSkipped: gate.SlotsSkipped,
		Received:     d.received,
		Discarded:    map[string]uint64{"for_others": d.forOthers, "control_channel": d.otherChannel, "tap_down": d.tapDown},
	}
	for _, s := range d.radios {
		f.Discarded["overrun"] += s.State().Overruns
	}
	return f
}

func (d *daemon) beacons(gate tdma.Counts) control.Beacons {
	return control.Beacons{Sent: gate.BeaconsSent, Missed: gate.BeaconsMissed + d.beaconsLost, Keys: len(d.keys)}
}
