package receive

import (
	"hash/maphash"
	"time"

	"cpsd/unit"
)

const (
	// copySpan is the longest time between two copies of an urgent frame, in slot time.
	// Derived: the gate sends the last within 114 ms, and the rest allows for a busy medium.
	copySpan = 250 * time.Millisecond
	// remembered is how many frames are kept for it. Derived: a full channel carries
	// about 800 of 100 bytes in that span at 6 Mb/s.
	remembered = 1024
)

var seed = maphash.MakeSeed()

// copies matches the repeats of urgent frames with what was delivered before. A
// first copy is a plain frame, so every frame is remembered, and is always delivered.
type copies struct {
	recent [remembered]delivered
	next   int
}

type delivered struct {
	hash uint64
	at   unit.Instant
	// tag is that of the frame's repeats, once one has come.
	tag    uint16
	tagged bool
}

func (c *copies) add(d delivered) {
	c.recent[c.next] = d
	c.next = (c.next + 1) % remembered
}

// addPlain remembers a frame that is no repeat.
func (c *copies) addPlain(frame []byte, at unit.Instant) {
	c.add(delivered{hash: maphash.Bytes(seed, frame), at: at})
}

// addRepeat says whether a repeat is the first copy of its frame to come. The
// repeats with one tag stand for one frame, and so match at most one plain frame.
func (c *copies) addRepeat(frame []byte, tag uint16, at unit.Instant) (first bool) {
	hash := maphash.Bytes(seed, frame)
	var plain *delivered
	for back := 1; back <= remembered; back++ {
		d := &c.recent[(c.next-back+remembered)%remembered]
		if at.Sub(d.at).Abs() > copySpan {
			break
		}
		switch {
		case d.hash != hash:
		case d.tagged && d.tag == tag:
			return false
		case !d.tagged && plain == nil:
			plain = d
		}
	}
	if plain != nil {
		plain.tag, plain.tagged = tag, true
		return false
	}
	c.add(delivered{hash, at, tag, true})
	return true
}
