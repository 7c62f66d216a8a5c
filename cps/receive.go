package cps

import (
	"cpsd/cps/internal/admission"
	"cpsd/cps/internal/ego"
	"cpsd/cps/internal/ground"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/radius"
	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Locate takes a fix. A node at a fixed position needs one at least every second too.
func (n *Node) Locate(fix Fix) {
	change := n.ego.Locate(ego.Fix{
		At: fix.At, Lat: fix.Position.Lat, Lon: fix.Position.Lon,
		Speed: fix.Speed, Track: fix.Track, HasSpeed: fix.HasSpeed, HasTrack: fix.HasTrack,
	}, n.clock(), n.table.Leader)
	if change.Broke {
		n.table.Clear()
		n.ground.Reset()
		n.withdraw(Discovering)
	}
	if change.Shift != (motion.Vec{}) {
		n.table.Shift(change.Shift)
		n.ground.Shift(change.Shift)
	}
	switch {
	case !change.Taken:
		n.rejected[BadFix]++
	case change.Began:
		n.wake = 0
	case n.silence == NotSilent && n.eventBeacons && n.inSlots() && motion.Manoeuvred(n.table.Self.Reported, n.ego.At(fix.At)):
		n.hurry()
	}
}

// hurry brings the node's next beacon forward, if it may.
func (n *Node) hurry() {
	if n.schedule.Hurry(n.slot) {
		_, due := n.schedule.Next()
		n.wake = min(n.wake, due)
	}
}

// Received counts a broadcast data frame from another vehicle.
func (n *Node) Received(r Reception) {
	n.airClock.TakeFrame(r.At, r.Stamp, r.Bytes)
	v := n.table.Find(r.From)
	if v == nil || v.Access == wire.Unstated || v.Access == wire.Always { // any other may have sent with no claim
		n.election.TakeFrame(r.At)
	}
	if v != nil && v.Near != nil {
		n.radius.TakeFrame(v, r.At, n.table.Self.Reported.PosAt(r.At), r.Signal)
	}
}

// Hear takes a beacon, and does not keep the payload. Its error is a Rejection.
func (n *Node) Hear(r Reception, payload []byte) error {
	header, sections, reason := n.admission.Admit(admission.Arrival{At: r.At, From: r.From, Payload: payload, CardStamp: r.Stamp, LastStamp: n.table.LastStamp(r.From)})
	if reason == reject.OwnAddress && n.admission.NoteOwnBeacon(n.now(), header.Nonce, len(n.table.All)) {
		n.wake = 0
	}
	rejection := Rejection(reason)
	if reason == reject.None && !header.Yielding {
		rejection = n.takeBeacon(r, &header, &sections)
	}
	if rejection != "" {
		if n.admission.MayUseSlots(payload, reject.Reason(rejection)) {
			n.slotted++
		}
		n.rejected[rejection]++
		return rejection
	}
	n.heard++
	return nil
}

// takeBeacon passes an admitted beacon's records and feedback to the parts.
func (n *Node) takeBeacon(r Reception, header *wire.Header, sections *wire.Sections) Rejection {
	switch {
	case !n.ego.Placed():
		return Unplaced
	case !plane.Valid(header.Lat, header.Lon):
		return Absurd
	}
	source := n.table.Source(header.At, r.At, n.ego.Plane().Place(header.Lat, header.Lon), n.ego, n.cfg.Requirement.Range)
	if source.Misplaced {
		n.rejected[Absurd]++
	}
	var e wire.Envelope
	relayed, err := e.Parse(sections.Records)
	if err != nil || e.Address != r.From || e.Age != 0 || e.Place != (motion.Vec{}) {
		return Malformed // the first record must be the sender's own
	}
	if v := n.table.Find(r.From); v != nil && !source.Misplaced { // before its record, which must not find it silent
		n.radius.TakeSignal(v, source.Distance, r.Signal)
	}
	sender, rejection := n.takeRecord(&source, &e)
	if rejection != "" {
		return rejection
	}
	sender.HeardAt, sender.Signal, sender.PartedUntil = header.At, r.Signal, 0
	if sender.Access != wire.Open {
		n.slotted++
	}
	if !source.Misplaced {
		if n.ground.Source() != ground.None && n.radius.Undiminished(source.Distance, r.Signal) {
			n.ground.TakeClearPath(sender.Reported.Pos, n.ego.At(r.At).Pos)
		}
		n.radius.TakeFeedback(sender, sections, n.cfg.Address)
		n.takeRelayed(&source, relayed)
	}
	return ""
}

func (n *Node) takeRelayed(source *table.Source, records []byte) {
	var e wire.Envelope
	for len(records) > 0 {
		var err error
		if records, err = e.Parse(records); err != nil {
			n.rejected[Malformed]++
			return
		}
		if n.madeEarlier(e.Address, source.Slot-unit.Slot(e.Age)) {
			continue
		}
		if e.Address == n.cfg.Address {
			if made := source.Slot - unit.Slot(e.Age); n.admission.NoteOwnRecord(made.Start(n.cal.Slot), n.ego.Since(), e.Body, len(n.table.All)) {
				n.wake = 0
			}
		} else if _, rejection := n.takeRecord(source, &e); rejection != "" {
			n.rejected[rejection]++
		}
	}
}

func (n *Node) takeRecord(source *table.Source, e *wire.Envelope) (*table.Vehicle, Rejection) {
	in := n.table.Take(source, e)
	n.schedule.NoteRecord(in.Unknown)
	if v := in.Vehicle; in.Stored {
		n.election.TakeRecord(v)
		if n.access.TakeRecord(v, n.ego) {
			n.wake = 0
		}
		if n.table.Follow(source, v, n.radius.Requirement().Range) {
			here := n.ego.At(v.Reported.At).Pos
			n.radius.TakeRecord(v, here, n.ground.Blocked(here, v.Reported.Pos), n.settled())
		}
	}
	return in.Vehicle, Rejection(in.Reason)
}

// settled says whether the losses that the node measures count as evidence.
func (n *Node) settled() bool {
	return n.silence == NotSilent && radius.Settled(n.now().Sub(max(n.schedule.Began(), n.access.Since())), n.schedule.Interval())
}
