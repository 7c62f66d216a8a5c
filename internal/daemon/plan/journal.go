package plan

import (
	"errors"
	"math"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/record"
	"cpsd/unit"
)

// The methods in this file are the node's, and also note the call in the journal.
// Every method that changes the node must be here, or a recording will not replay.

// Advance is cps.Node's.
func (c *Core) Advance(slot unit.Slot) (cps.Beacon, bool) {
	beacon, due := c.Node.Advance(slot)
	if c.Journal.Call(record.OpAdvance, int64(slot)); due && c.Journal.On() {
		c.frame = ether.AppendBeacon(c.frame[:0], c.Address, beacon.Payload)
		c.Journal.Frame(record.KindDecided, record.Frame{Reception: cps.Reception{At: c.Journal.Now()}, Ethernet: c.frame})
	}
	return beacon, due
}

// Grant is cps.Node's.
func (c *Core) Grant() (cps.Grant, bool) {
	g, ok := c.Node.Grant()
	if ok {
		c.Journal.Call(record.OpGrant, int64(g.Start), int64(g.End), int64(g.Guard))
	} else {
		c.Journal.Call(record.OpNoGrant)
	}
	return g, ok
}

// Open is cps.Node's.
func (c *Core) Open() bool {
	open := c.Node.Open()
	c.Journal.Call(record.OpOpen, record.Number(open))
	return open
}

// Steer is cps.Node's.
func (c *Core) Steer(now unit.Instant) time.Duration {
	correction := c.Node.Steer(now)
	c.Journal.Call(record.OpSteer, int64(now), int64(correction))
	return correction
}

// Locate is cps.Node's.
func (c *Core) Locate(fix cps.Fix) {
	c.Journal.Fix(fix)
	c.Node.Locate(fix)
}

// Hear is cps.Node's.
func (c *Core) Hear(r cps.Reception, payload []byte) error {
	err := c.Node.Hear(r, payload)
	if c.Journal.On() {
		c.frame = ether.AppendBeacon(c.frame[:0], r.From, payload)
		c.Journal.Frame(record.KindBeacon, record.Frame{Reception: r, Counted: true, Forged: errors.Is(err, cps.Unauthenticated), Ethernet: c.frame})
	}
	return err
}

// SentBy is cps.Node's.
func (c *Core) SentBy(at unit.Instant, frames int) {
	c.Journal.Call(record.OpSentBy, int64(at), int64(frames))
	c.Node.SentBy(at, frames)
}

// Unsent is cps.Node's.
func (c *Core) Unsent() {
	c.Journal.Call(record.OpUnsent)
	c.Node.Unsent()
}

// Offered is cps.Node's.
func (c *Core) Offered(at unit.Instant, payloadBytes int) {
	c.Journal.Call(record.OpOffered, int64(at), int64(payloadBytes))
	c.Node.Offered(at, payloadBytes)
}

// ClockStepped is cps.Node's.
func (c *Core) ClockStepped(by time.Duration) {
	c.Journal.Call(record.OpStepped, int64(by))
	c.Node.ClockStepped(by)
}

// SetClockGood is cps.Node's, and holds for the nodes after this one too.
func (c *Core) SetClockGood(good bool) {
	if c.poorClock == good {
		c.Journal.Call(record.OpClockGood, record.Number(good))
		c.Node.SetClockGood(good)
	}
	c.poorClock = !good
}

// SetMap is cps.Node's, and holds for the nodes after this one too.
func (c *Core) SetMap(m *cps.Map) {
	c.buildings = m
	c.Journal.Map(m)
	c.Node.SetMap(m)
}

// SetAddress is cps.Node's.
func (c *Core) SetAddress(a cps.Address) {
	var number int64
	for _, b := range a {
		number = number<<8 | int64(b)
	}
	c.Address = a
	c.Journal.Call(record.OpAddress, number)
	c.Node.SetAddress(a)
}

// SetKeys is cps.Node's.
func (c *Core) SetKeys(keys [][]byte) error {
	err := c.Node.SetKeys(keys)
	if err == nil {
		c.Journal.Call(record.OpKeyed, record.Number(len(keys) > 0))
	}
	return err
}

// SetRequirement is cps.Node's.
func (c *Core) SetRequirement(r cps.Requirement) error {
	err := c.Node.SetRequirement(r)
	if err == nil {
		c.Journal.Call(record.OpRequirement, int64(math.Float64bits(r.Target)), int64(math.Float64bits(float64(r.Range))))
	}
	return err
}
