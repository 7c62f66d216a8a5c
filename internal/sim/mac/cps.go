package mac

import (
	"encoding/binary"
	"math"
	"sync"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// CPS runs the core in each vehicle, with the given configuration and the
// vehicle's own address, seed and requirement. A node learns only from its own
// noisy fixes and from the frames that it decodes.
func CPS(cfg cps.Config, gnss *GNSS) Scheme {
	return func(h *Host) (Station, error) {
		cfg.Address, cfg.Seed, cfg.Requirement = Address(h.Vehicle), h.random("node").Uint64(), h.Requirement
		node, err := cps.NewNode(cfg)
		if err != nil {
			return nil, err
		}
		c := &Core{Host: h, Node: node, signals: signals()}
		r := newReceiver(gnss, h.random("fixes"))
		h.World.Every(h.World.Now(), fixPeriod, func() bool {
			if now := h.World.Now(); !h.Vehicle.Gone {
				node.Locate(r.fix(h.clock(now), h.Vehicle.At(now), h.Vehicle.Velocity))
			}
			return !h.Vehicle.Gone
		})
		h.everySlot(c.tick)
		return c, nil
	}
}

// Address is a vehicle's MAC address: a local one that holds its serial.
func Address(v *world.Vehicle) cps.Address {
	a := cps.Address{0x02}
	binary.BigEndian.PutUint32(a[2:], uint32(v.Serial))
	return a
}

// A Core is the station of a vehicle that runs CPS.
type Core struct {
	*Host
	Node    *cps.Node
	signals *signalTable
}

// Offer keeps the frame for the next slot that the node holds.
func (c *Core) Offer() {
	c.Host.Offer()
	c.Node.Offered(c.clock(c.made), c.Payload)
}

func (c *Core) tick(slot unit.Slot) {
	if beacon, ok := c.Node.Advance(slot); ok {
		f := air.Frame{Sender: c.Vehicle, Control: true, BeyondRange: true, Bytes: len(beacon.Payload)}
		f.Payload = append(f.Payload, beacon.Payload...)
		c.World.At(c.World.Now()+beacon.Offset.Truncate(time.Microsecond), func() {
			if !c.Vehicle.Gone {
				c.Control.Send(f)
			}
		})
	}
	if c.waiting && c.Node.Holds() {
		f := c.takeFrame()
		f.BeyondRange = true
		c.Data.Send(f)
		c.Node.Sent(1)
	}
}

// Receive passes a decoded frame to the node.
func (c *Core) Receive(f *air.Frame, a *air.Arrival) {
	if !a.Decoded {
		return
	}
	r := cps.Reception{At: c.clock(f.End), From: Address(f.Sender), Signal: c.signals.report(a.Signal)}
	if f.Control {
		_ = c.Node.Hear(r, f.Payload) // the node counts what it rejects
	} else {
		c.Node.Received(r)
	}
}

// A signalTable turns a power into the whole dBm that a card reports. It is
// indexed by the leading bits of the float, which is exact to 0.07 dB and saves a
// logarithm for each reception.
type signalTable [signalSteps]int8

const (
	signalShift = 18
	signalSteps = 1 << (31 - signalShift)
)

func (t *signalTable) report(power unit.Milliwatts) unit.DBm {
	return unit.DBm(t[math.Float32bits(float32(power))>>signalShift%signalSteps])
}

var signals = sync.OnceValue(func() *signalTable {
	table := new(signalTable)
	for i := range table {
		power := unit.Milliwatts(math.Float32frombits(uint32(i)<<signalShift | 1<<(signalShift-1)))
		if dBm := float64(power.DBm()); !math.IsNaN(dBm) {
			table[i] = int8(min(max(math.Round(dBm), math.MinInt8), -1)) // zero would mean that the card reports no signal
		}
	}
	return table
})
