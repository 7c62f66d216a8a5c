package mac

import (
	"encoding/binary"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/plan"
	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/load"
	"cpsd/tdma"
	"cpsd/unit"
)

// CPS runs the daemon's core, planner, queue and gate in each vehicle, with the
// given configuration and the vehicle's own address, seed and requirement. A
// node learns only from its own noisy fixes and from the frames that it decodes.
func CPS(cfg cps.Config, gnss *GNSS) Scheme {
	return func(h *Host) (Station, error) {
		cfg.Address, cfg.Seed, cfg.Requirement = Address(h.Vehicle), h.random("node").Uint64(), h.Requirement
		cfg.Map = h.Map
		c := &Core{Host: h, signals: signals(), card: newCardClock(h)}
		if err := c.core.Restart(cfg, nil); err != nil {
			return nil, err
		}
		c.Node = c.core.Node
		c.core.SetClockGood(!h.PoorClock)
		timing := tdma.Timing{Slot: cfg.Slot, Width: cfg.Width, Rate: cfg.Rate}
		// The simulator also takes a frame that leaves less than the usual guard.
		guard := min(tdma.Guard, timing.Slot-timing.Access()-timing.Airtime(h.Largest))
		c.gate = newGate(h, timing, guard)
		c.planner = plan.Planner{Core: &c.core, Gate: c.gate, DataRadio: c.gate, BeaconRadio: c.gate, Timing: timing, MTU: h.Largest, Guard: guard}
		if cfg.ShortBackoff { // as in the daemon, whose card has no voice class without it
			c.planner.VoiceRadio = voiceRadio{c.gate}
		}
		gnss.feed(h, c.locate)

		// Each daemon plans at its own moments, as they start at different times.
		first := time.Duration(h.random("planner").Int64N(plan.Interval.Microseconds())) * time.Microsecond
		c.plan()
		h.World.Every(h.World.Now()+first, plan.Interval, c.plan)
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
	Node *cps.Node

	core    plan.Core
	planner plan.Planner
	gate    *gate
	signals *signalTable
	card    cardClock
}

func (c *Core) plan() (again bool) {
	if c.Vehicle.Gone {
		return false
	}
	c.planner.Plan(c.now().Time())
	c.gate.stepIfWoken()
	return true
}

// Offer queues a frame, as an application would.
func (c *Core) Offer(o load.Offer) {
	class := plan.Class{Stream: o.Stream, State: !o.Urgent, Urgent: o.Urgent}
	c.planner.Offer(c.gate.dataFrame(c.core.Address, o), class, c.now().Time())
	c.gate.stepIfWoken()
}

// Receive passes a decoded frame to the node.
func (c *Core) Receive(f *air.Frame, a *air.Arrival) {
	if !a.Decoded {
		return
	}
	held, stamp := c.card.date(f)
	r := cps.Reception{At: c.SlotTime(f.End + held), From: Address(f.Sender), Signal: c.signals.report(a.Signal), Stamp: stamp, Bytes: f.Bytes}
	if f.Control {
		_ = c.Node.Hear(r, f.Payload) // the node counts what it rejects
	} else {
		c.Node.Received(r)
	}
}

// Planned returns the time of the run that the node has been advanced to.
func (c *Core) Planned() time.Duration { return c.TimeOf(c.planner.Planned().Start(c.Slot)) }

// SlotTime returns what the node's slot time is at a time of the run, near the present.
func (c *Core) SlotTime(t time.Duration) unit.Instant { return c.planner.SlotClock().At(c.clock(t)) }

// TimeOf is the inverse of SlotTime.
func (c *Core) TimeOf(at unit.Instant) time.Duration {
	return c.World.Now() + at.Sub(c.SlotTime(c.World.Now()))
}

func (c *Core) locate(fix cps.Fix) {
	fix.At = c.planner.SlotClock().At(fix.At)
	c.Node.Locate(fix)
}

func (h *Host) now() unit.Instant { return h.clock(h.World.Now()) }
