package mac

import (
	"encoding/binary"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/phy/air"
	"cpsd/tdma"
)

// dataType is the EtherType of the applications' frames: GeoNetworking's.
const dataType = 0x8947

// The gate's sockets say which kind of frame it writes.
const (
	dataSocket = iota
	beaconSocket
)

// A gate is the daemon's queue and gate in simulated time, and the radio that
// they write to.
type gate struct {
	*tdma.SteppedGate
	host *Host
	// wakeAt is when the gate's sleep ends.
	wakeAt time.Duration
	wake   func() // the event at wakeAt
}

func newGate(h *Host, timing tdma.Timing) *gate {
	// The simulator also takes a frame that leaves less than the usual guard.
	guard := min(tdma.Guard, timing.Slot-timing.Access()-timing.Airtime(h.Payload))
	cfg := tdma.GateConfig{Access: timing.Access(), Guard: guard, Limits: tdma.Limits{Length: 1, Age: maxQueueAge, Replace: true}}
	g := &gate{SteppedGate: tdma.NewSteppedGate(cfg, h.now), host: h}
	g.wake = func() {
		if h.World.Now() == g.wakeAt && !h.Vehicle.Gone {
			g.step()
		}
	}
	return g
}

func (g *gate) stepIfWoken() {
	if g.Woken() {
		g.step()
	}
}

func (g *gate) step() {
	w := g.host.World
	if at := w.Now() + g.Step(g.write); at != g.wakeAt {
		g.wakeAt = at
		w.At(at, g.wake)
	}
}

// dataFrame returns an application's broadcast, which lasts until the next call.
func (g *gate) dataFrame(from cps.Address) []byte {
	h := g.host
	h.frame = slices.Grow(ether.AppendBroadcast(h.frame[:0], from, dataType), h.Payload)
	return h.frame[:ether.HeaderBytes+h.Payload]
}

// Encode implements plan.Radio. Of a data frame it keeps only when it was made
// and its length, since nobody reads its bytes.
func (g *gate) Encode(buf, frame []byte) (wire []byte, socket int, err error) {
	payload := frame[ether.HeaderBytes:]
	if ether.IsBeacon(frame) {
		return append(buf, payload...), beaconSocket, nil
	}
	buf = binary.BigEndian.AppendUint64(buf, uint64(g.host.World.Now()))
	return binary.BigEndian.AppendUint16(buf, uint16(len(payload))), dataSocket, nil
}

// write gives a frame to the vehicle's card.
func (g *gate) write(f tdma.Frame) {
	h := g.host
	if f.Socket == beaconSocket {
		h.Control.Send(air.Frame{Sender: h.Vehicle, Control: true, BeyondRange: true, Bytes: len(f.Bytes), Payload: f.Bytes})
		return
	}
	made, bytes := time.Duration(binary.BigEndian.Uint64(f.Bytes)), int(binary.BigEndian.Uint16(f.Bytes[8:]))
	h.Data.Send(air.Frame{Sender: h.Vehicle, Bytes: bytes, Made: made, Range: h.Requirement.Range, BeyondRange: true})
}
