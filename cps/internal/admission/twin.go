package admission

import (
	"math/bits"

	"cpsd/unit"
)

// A twin is another node that has our address. Its nonce tells it from us.
type twin struct {
	until unit.Instant
	nonce uint32
}

// NoteOwnBeacon takes the nonce of a beacon with our address, and says whether
// that is news of a twin. vehicles is the number known: in a crowd a twin's
// beacons are rare, so it is remembered for longer.
func (c *Checker) NoteOwnBeacon(at unit.Instant, nonce uint32, vehicles int) bool {
	return nonce != c.options.Header.Nonce && c.noteTwin(at, nonce, vehicles)
}

// NoteOwnRecord is like NoteOwnBeacon for a relayed record, which reveals a twin
// that is too far to be heard. since is when this node started.
func (c *Checker) NoteOwnRecord(made, since unit.Instant, body []byte, vehicles int) bool {
	r := &c.scratch
	return made.Sub(since) > twinGrace && r.Parse(body, c.cal.Cycle) == nil && r.Epoch != c.Epoch() &&
		c.noteTwin(made, uint32(r.Epoch), vehicles)
}

func (c *Checker) noteTwin(at unit.Instant, nonce uint32, vehicles int) bool {
	until := at.Add(twinMemory + 2*c.cal.TimeFor(vehicles))
	if until <= c.twin.until {
		return false
	}
	c.twin = twin{until: until, nonce: nonce}
	return true
}

// SetAddress takes our new address and nonce. A twin of the old address is none
// of the new. The strangers go too, or the same echoes would be sent under both.
func (c *Checker) SetAddress(address [6]byte, nonce uint32) {
	c.options.Address, c.options.Header.Nonce = address, nonce
	c.twin, c.strangers = twin{}, nil
}

// Epoch is the part of our nonce that our records carry.
func (c *Checker) Epoch() byte { return byte(c.options.Header.Nonce) }

// HasTwin says whether a twin was heard lately.
func (c *Checker) HasTwin(now unit.Instant) bool { return now < c.twin.until }

// YieldsToTwin says whether we must be silent for a twin. The higher nonce
// yields. Its lowest byte counts first, because a record carries only that.
func (c *Checker) YieldsToTwin(now unit.Instant) bool {
	return c.HasTwin(now) && bits.RotateLeft32(c.twin.nonce, -8) < bits.RotateLeft32(c.options.Header.Nonce, -8)
}
