package cps

import (
	"math/bits"
	"time"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A twin is another node with this one's address.
type twin struct {
	until unit.Instant
	nonce uint32
}

func (t twin) heard(now unit.Instant) bool { return now < t.until }

// silences says whether the node with the given nonce must yield: the higher
// does. The lowest byte counts first, since it is all that a record tells.
func (t twin) silences(now unit.Instant, nonce uint32) bool {
	return t.heard(now) && bits.RotateLeft32(t.nonce, -8) < bits.RotateLeft32(nonce, -8)
}

// noteTwin remembers a twin, heard of at the given time, for longer in a crowd,
// where its beacons are rare.
func (n *Node) noteTwin(at unit.Instant, nonce uint32) {
	const leastMemory = 3 * time.Second
	if until := at.Add(leastMemory + 2*n.turnTime(len(n.table.All))); until > n.twin.until {
		n.twin, n.wake = twin{until: until, nonce: nonce}, 0
	}
}

// takeOwnRecord looks for a twin that is out of earshot, in a relayed record
// with our address. One from before our start is our own, of an earlier run.
func (n *Node) takeOwnRecord(slot unit.Slot, e *wire.Envelope) {
	made := (slot - unit.Slot(e.Age)).Start(n.cal.Slot)
	if made.Sub(n.track.since) > longestSkip && n.parsed.Parse(e.Body, n.cal.Frame) == nil && n.parsed.Epoch != byte(n.nonce) {
		n.noteTwin(made, uint32(n.parsed.Epoch))
	}
}
