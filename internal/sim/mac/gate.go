package mac

import (
	"encoding/binary"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/phy/air"
	"cpsd/internal/sim/load"
	"cpsd/tdma"
)

// dataType is the EtherType of the applications' frames: GeoNetworking's.
const dataType = 0x8947

// The gate's sockets say which kind of frame it writes.
const (
	dataSocket = iota
	voiceSocket
	beaconSocket
)

// A gate is the daemon's queue and gate in simulated time, and the radio that
// they write to.
type gate struct {
	*tdma.SteppedGate
	host *Host
	// offered is the frame that the planner is being given.
	offered load.Offer
	// wakeAt is when the gate's sleep ends.
	wakeAt time.Duration
	wake   func() // the event at wakeAt
}

func newGate(h *Host, timing tdma.Timing, guard time.Duration) *gate {
	cfg := tdma.GateConfig{Access: timing.Access(), Guard: guard, Limits: tdma.Limits{Length: queuedPerStream * h.Streams, Age: maxQueueAge}}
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
func (g *gate) dataFrame(from cps.Address, o load.Offer) []byte {
	h := g.host
	g.offered = o
	h.frame = slices.Grow(ether.AppendBroadcast(h.frame[:0], from, dataType), o.Bytes)
	return h.frame[:ether.HeaderBytes+o.Bytes]
}

// Encode implements plan.Radio. Of a data frame it keeps only the offer,
// since nobody reads its bytes.
func (g *gate) Encode(buf, frame []byte) (wire []byte, socket int, err error) {
	payload := frame[ether.HeaderBytes:]
	if ether.IsBeacon(frame) {
		return append(buf, payload...), beaconSocket, nil
	}
	buf = binary.BigEndian.AppendUint64(buf, uint64(g.offered.Made))
	buf = binary.BigEndian.AppendUint32(buf, g.offered.Stream)
	return binary.BigEndian.AppendUint16(buf, uint16(len(payload))), dataSocket, nil
}

// A voiceRadio prepares data frames for the card's voice class.
type voiceRadio struct{ *gate }

// Encode implements plan.Radio.
func (v voiceRadio) Encode(buf, frame []byte) (wire []byte, socket int, err error) {
	wire, _, err = v.gate.Encode(buf, frame)
	return wire, voiceSocket, err
}

// write gives a frame to the vehicle's card.
func (g *gate) write(f tdma.Frame) {
	h := g.host
	if f.Socket == beaconSocket {
		h.Control.Send(air.Frame{Sender: h.Vehicle, Control: true, BeyondRange: true, Bytes: len(f.Bytes), Payload: f.Bytes})
		return
	}
	data := h.frameOf(load.Offer{
		Made:   time.Duration(binary.BigEndian.Uint64(f.Bytes)),
		Stream: binary.BigEndian.Uint32(f.Bytes[8:]), Bytes: int(binary.BigEndian.Uint16(f.Bytes[12:])),
	})
	data.BeyondRange, data.Voice = true, f.Socket == voiceSocket
	h.Data.Send(data)
}
