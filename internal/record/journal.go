package record

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

// A Journal turns what happens to a node into events, and passes them to its sinks. It never
// waits. It is not safe for concurrent use. With no sink, or if it is nil, it does nothing.
type Journal struct {
	// Date returns the recording's time of a slot time near the present, and Now the present slot time.
	Date func(unit.Instant) unit.Instant
	Now  func() unit.Instant

	sinks []*Sink
	// calls are those since the last event, and slot is the last that they advanced to.
	calls []byte
	slot  unit.Slot
	head  []byte // scratch memory
}

// On says whether anything is recorded.
func (j *Journal) On() bool { return j != nil && len(j.sinks) > 0 }

// Add starts to pass events to a sink.
func (j *Journal) Add(s *Sink) {
	j.Flush()
	j.sinks = append(j.sinks, s)
}

// Remove stops that.
func (j *Journal) Remove(s *Sink) {
	j.Flush()
	j.sinks = slices.DeleteFunc(j.sinks, func(o *Sink) bool { return o == s })
}

// Sinks returns how many there are.
func (j *Journal) Sinks() int { return len(j.sinks) }

// Call notes a call of the core.
func (j *Journal) Call(op Op, numbers ...int64) {
	if !j.On() {
		return
	}
	c := Call{Op: op}
	if copy(c.Numbers[:], numbers); op == OpAdvance {
		if j.slot != 0 && unit.Slot(c.Numbers[0]) == j.slot+1 {
			c.Op = OpNext
		}
		j.slot = unit.Slot(c.Numbers[0])
	}
	j.calls = c.appendTo(j.calls)
}

// Flush passes on the calls so far. Any other event does so too.
func (j *Journal) Flush() {
	if j.On() && len(j.calls) > 0 {
		at := j.Date(j.Now())
		for _, s := range j.sinks {
			s.add(at, KindCalls, j.calls, nil)
		}
		j.calls, j.slot = j.calls[:0], 0
	}
}

func (j *Journal) event(at unit.Instant, kind Kind, head, rest []byte) {
	j.Flush()
	at = j.Date(at)
	for _, s := range j.sinks {
		s.add(at, kind, head, rest)
	}
}

// Start notes that the core begins afresh.
func (j *Journal) Start(s Start) {
	if j.On() {
		s.Config.Map = nil
		text, _ := json.Marshal(s) // a checked configuration always encodes
		j.event(j.Now(), KindStart, text, nil)
	}
}

// mapPiece is the most of a map that goes in one event.
const mapPiece = maxBlock / 2

// Map notes the core's new map, in pieces of which the last is marked.
func (j *Journal) Map(m *cps.Map) {
	if !j.On() || m == nil {
		return
	}
	rest, _ := m.MarshalBinary() // it gives no error
	for last := false; !last; {
		size := min(len(rest), mapPiece)
		last = size == len(rest)
		j.event(j.Now(), KindMap, []byte{flags(last, false)}, rest[:size])
		rest = rest[size:]
	}
}

// Standing notes whether the node sends.
func (j *Journal) Standing(s Standing) {
	if j.On() {
		text, _ := json.Marshal(s) // it is all text
		j.event(j.Now(), KindStanding, text, nil)
	}
}

// Gap notes that events were missed.
func (j *Journal) Gap() {
	if j.On() {
		j.event(j.Now(), KindGap, nil, nil)
	}
}

// Fix notes a fix for the core.
func (j *Journal) Fix(f cps.Fix) {
	if !j.On() {
		return
	}
	j.head = order.AppendUint64(append(j.head[:0], flags(f.HasSpeed, f.HasTrack)), uint64(f.At))
	for _, v := range [...]float64{float64(f.Position.Lat), float64(f.Position.Lon), float64(f.Speed), float64(f.Track)} {
		j.head = order.AppendUint64(j.head, math.Float64bits(v))
	}
	j.event(f.At, KindFix, j.head, nil)
}

// Frame notes a whole Ethernet frame. Of a data frame, only sinks that ask for it get the payload.
func (j *Journal) Frame(kind Kind, f Frame) {
	if !j.On() {
		return
	}
	j.Flush()
	j.head = append(j.head[:0], flags(f.Counted, f.Forged), byte(int8(f.Signal)))
	j.head = order.AppendUint64(order.AppendUint64(order.AppendUint64(j.head, uint64(f.At)), uint64(f.Stamp)), uint64(SumOf(f.Ethernet)))
	at := j.Date(f.At)
	for _, s := range j.sinks {
		if kept := f.Ethernet; s.Payloads || kind == KindBeacon || kind == KindDecided {
			s.add(at, kind, j.head, kept)
		} else {
			s.add(at, kind, j.head, kept[:ethernetBytes])
		}
	}
}

// Sent notes a data frame that was written to the card at a slot time.
func (j *Journal) Sent(at unit.Instant, s Sent) {
	if j.On() {
		j.head = order.AppendUint64(append(j.head[:0], flags(s.Broadcast, s.Repeat)), uint64(s.Sum))
		j.head = order.AppendUint32(append(j.head, s.From[:]...), uint32(max(s.Waited, 0)/time.Microsecond))
		j.event(at, KindSent, j.head, nil)
	}
}
