package cps

import (
	"slices"
	"time"

	"cpsd/cps/internal/claims"
	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// A beacon that is heard from beyond earshot, or beyond earshotRanges of our
	// range if that is more, has a wrong position at one end.
	earshot       unit.Metres = 2000
	earshotRanges unit.Metres = 10
	// nearRanges is the distance, in ranges, within which a vehicle is filtered
	// and its link measured. Farther off, a few metres make no difference.
	nearRanges = 1.3
	// A record lives for leastLife and lives of its vehicle's intervals.
	leastLife = 2 * time.Second
	lives     = 2.5
)

// life is how long a record lasts whose vehicle sends a beacon in each interval.
func life(interval time.Duration) time.Duration {
	return leastLife + time.Duration(lives*float64(interval))
}

// A hearing is one beacon while its records are read.
type hearing struct {
	Reception
	slot unit.Slot
	// here is the node's place, and origin the sender's.
	here, origin motion.Vec
	distance     unit.Metres
	misplaced    bool
}

// Hear takes a beacon, and does not keep the payload. Its error is a Rejection.
func (n *Node) Hear(r Reception, payload []byte) error {
	header, rest, reason := n.admit(r, payload)
	if reason != "" {
		n.noteStranger(r, &header, payload, reason)
		return n.reject(reason)
	}
	n.forgetStranger(r.From)
	sections, err := wire.ParseSections(rest)
	switch {
	case err != nil:
		return n.reject(Malformed)
	case header.Yielding:
		n.heard++
		return nil
	case !n.track.placed:
		return n.reject(Unplaced)
	case !plane.Valid(header.Lat, header.Lon):
		return n.reject(Absurd)
	}

	h := hearing{Reception: r, slot: header.At.Slot(n.cal.Slot), here: n.ownAt(r.At).Pos, origin: n.track.plane.Place(header.Lat, header.Lon)}
	h.distance = unit.Metres(h.origin.Sub(h.here).Len())
	if h.misplaced = h.distance > max(earshot, earshotRanges*n.cfg.Requirement.Range); h.misplaced {
		n.rejected[Absurd]++
		h.origin = h.here
	}
	var e wire.Envelope
	rest, err = e.Parse(sections.Records)
	if err != nil || e.Address != r.From || e.Age != 0 || e.Place != (motion.Vec{}) {
		return n.reject(Malformed)
	}
	sender, reason := n.takeRecord(&h, &e)
	if reason != "" {
		return n.reject(reason)
	}
	n.heard++
	sender.HeardAt, sender.Signal = header.At, r.Signal
	if !h.misplaced {
		n.regions.pathLoss.Add(h.distance, r.Signal)
		n.takeFeedback(sender, &sections)
		n.takeRelayed(&h, rest)
	}
	return nil
}

func (n *Node) takeRelayed(h *hearing, records []byte) {
	var e wire.Envelope
	for len(records) > 0 {
		var err error
		if records, err = e.Parse(records); err != nil {
			n.rejected[Malformed]++
			return
		}
		if e.Address == n.cfg.Address {
			n.takeOwnRecord(h.slot, &e)
			continue
		}
		if _, reason := n.takeRecord(h, &e); reason != "" {
			n.rejected[reason]++
		}
	}
}

// takeRecord puts a record in the table, unless one as new is there.
func (n *Node) takeRecord(h *hearing, e *wire.Envelope) (*table.Vehicle, Rejection) {
	made, v := h.slot-unit.Slot(e.Age), n.table.Find(table.IDOf(e.Address))
	telling := table.Telling(h.distance, n.cfg.Requirement.Range)
	n.turns.noteRecord(v == nil)
	if v != nil && made <= v.Made {
		if made == v.Made {
			v.Spread += telling
		}
		return v, ""
	}
	if n.parsed.Parse(e.Body, n.cal.Frame) != nil {
		return nil, Malformed
	}
	at := made.Start(n.cal.Slot)
	expires := at.Add(life(time.Duration(n.parsed.Next/n.cal.Turns) * n.cal.Slot))
	if !n.sensible(&n.parsed, len(e.Body)) || time.Duration(e.Age)*n.cal.Slot > 2*life(longestInterval) {
		return nil, Absurd
	}
	if expires <= h.At && e.Age > 0 {
		return v, ""
	}
	if v == nil {
		if v = n.table.Add(e.Address); v == nil {
			return nil, TableFull
		}
	}
	v.Record, n.parsed = n.parsed, v.Record
	v.Made, v.Expires, v.Spread, v.Misplaced = made, expires, telling, h.misplaced
	v.Body = append(v.Body[:0], e.Body...)
	v.Told = motion.State{At: at, Pos: h.origin.Add(e.Place), Vel: v.Vel}
	switch {
	case h.misplaced:
		v.Told.Vel = n.ownAt(at).Vel
	case n.cfg.Tracking == TrackHold:
		v.Told.Vel = motion.Vec{}
	}
	n.claims.Notice(v)
	n.onama.period = 0
	n.follow(v, h)
	return v, ""
}

// sensible says whether a vehicle that keeps to the protocol can have made a record.
func (n *Node) sensible(r *wire.Record, bytes int) bool {
	c, taken := &n.cal, 0
	for _, claim := range r.Claims {
		if !c.IsData(int(claim.Slot)) {
			return false
		}
		if claim.Taken {
			taken++
		}
	}
	return Requirement(r.Requirement).Check() == nil &&
		bytes <= largestRecordBytes && r.Vel.Len2() <= float64(fastest*fastest) &&
		r.Next/c.Turns <= int(c.Slots(2*longestInterval)) && r.Start <= c.Frame && r.TakeStart <= int(c.Slots(claims.LongestNotice)) &&
		r.Want <= c.DataSlots && (!r.ONAMA || len(r.Claims) == 0) && taken <= c.DataSlots/2
}

// follow gives a near vehicle's new record to its filter and to the link from it.
func (n *Node) follow(v *table.Vehicle, h *hearing) {
	limit := nearRanges * max(v.Requirement.Range, n.regions.requirement.Range)
	if v.Misplaced || v.Told.Pos.Sub(h.here).Len2() > float64(limit*limit) {
		v.Near = nil
		return
	}
	if v.Near == nil {
		v.Near = &table.Near{}
		v.Near.In.Meter.Listen(h.slot.Start(n.cal.Slot))
	}
	near := v.Near
	if n.cfg.Tracking == TrackUKF {
		m := motion.Measurement{At: v.Told.At, Pos: v.Told.Pos, PosError: motion.ReportError, HasSpeed: true, HasTrack: true}
		m.Speed, m.Track = plane.Course(v.Vel)
		if near.Tracked = near.Filter.Measure(m, near.Leader); !near.Tracked {
			near.Filter.Reset()
		}
	}
	memory := link.Memory
	if !n.cfg.uses(LinkMemory) {
		memory = 0
	}
	offset := v.Told.Pos.Sub(n.ownAt(v.Told.At).Pos)
	if evidence, ok := near.In.Mark(v.Told.At, offset, &v.Record, memory); ok && n.settled() {
		evidence.Expected *= n.weigh(v, offset)
		n.regions.pools.Add(evidence)
	}
}

// takeFeedback keeps what a receiver of ours says of links like ours, and asks for its own.
func (n *Node) takeFeedback(from *table.Vehicle, s *wire.Sections) {
	near := from.Near
	if near == nil {
		return
	}
	near.Evidence, near.Request = wire.Evidence{}, 0
	for b := range slices.Chunk(s.Evidence, wire.EvidenceBytes) {
		if e := wire.ParseEvidence(b); e.Requirement == n.regions.requirement {
			near.Evidence = n.regions.bounded(e)
		}
	}
	for b := range slices.Chunk(s.Requests, wire.RequestBytes) {
		if r := wire.ParseRequest(b); r.Sender == n.cfg.Address {
			near.Request = r.Radius
		}
	}
}

// Received counts a broadcast data frame from another vehicle.
func (n *Node) Received(r Reception) {
	n.claims.Overhear(r.At.Slot(n.cal.Slot))
	if v := n.table.Find(table.IDOf(r.From)); v != nil && v.Near != nil {
		v.Near.In.Meter.Hear(r.At)
		n.regions.pathLoss.Add(unit.Metres(v.Told.PosAt(r.At).Sub(n.self.Told.PosAt(r.At)).Len()), r.Signal)
	}
}
