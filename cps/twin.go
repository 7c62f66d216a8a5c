package cps

import (
	"math/bits"
	"time"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// twinMemory is how long another node with our address is remembered.
const twinMemory = 3 * time.Second

// A twin is another node with this one's address.
type twin struct {
	at    unit.Instant
	nonce uint32
}

func (t twin) heard(now unit.Instant) bool { return t.at != 0 && now.Sub(t.at) < twinMemory }

// silences says whether the node with the given nonce must yield: the higher
// does. The lowest byte counts first, since it is all that a record tells.
func (t twin) silences(now unit.Instant, nonce uint32) bool {
	return t.heard(now) && bits.RotateLeft32(t.nonce, -8) < bits.RotateLeft32(nonce, -8)
}

func (n *Node) noteTwin(nonce uint32) { n.twin, n.wake = twin{at: n.now(), nonce: nonce}, 0 }

// takeOwnRecord looks for a twin that is out of earshot, in a relayed record
// with our address. One from before our start is our own, of an earlier run.
func (n *Node) takeOwnRecord(slot unit.Slot, e *wire.Envelope) {
	made := (slot - unit.Slot(e.Age)).Start(n.cal.Slot)
	if made.Sub(n.track.since) > longestSkip && n.now().Sub(made) < twinMemory &&
		n.parsed.Parse(e.Body, n.cal.Frame) == nil && n.parsed.Epoch != byte(n.nonce) {
		n.noteTwin(uint32(n.parsed.Epoch))
	}
}
