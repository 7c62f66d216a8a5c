package cps

import (
	"time"

	"cpsd/cps/internal/election"
	"cpsd/cps/internal/ground"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
)

// dueBeacon returns the beacon for the present slot, if there is one.
func (n *Node) dueBeacon() (Beacon, bool) {
	if n.silence == ClockDisagrees || n.silence == DuplicateAddress {
		return n.yieldingBeacon()
	}
	turn, due := n.schedule.Due(n.slot)
	if !due {
		return Beacon{}, false
	}
	if turn.EndsDiscovery {
		n.silence = NotSilent
		if n.inSlots() {
			n.election.Start(n.slot, n.schedule.Interval())
		}
	}
	now := n.now()
	own := n.ego.At(now)
	record := n.round(own)

	evidence, requests := n.radius.Feedback()
	n.composer.Begin(n.cal.BeaconBytes(n.cfg.mode())-n.admission.SealBytes(now), evidence, requests)
	n.table.Announce(n.composer.OwnRecord(n.cfg.Address, record), n.slot, own.Pos)
	n.election.Announced()
	n.knownUntil, n.knownBefore = n.table.Self.Expires, n.knownUntil
	if n.relaying && !turn.Brief && n.inSlots() { // an open node keeps its beacons short
		n.composer.Relay(n.table)
	}
	header := n.admission.Header(now.Add(turn.Offset))
	header.Lat, header.Lon = n.ego.Plane().Position(own.Pos)
	return Beacon{Payload: n.admission.Seal(now, header.At, n.composer.Finish(header)), Offset: turn.Offset}, true
}

// round does the work that comes before each beacon, and returns the node's new record.
func (n *Node) round(own motion.State) *wire.Record {
	n.table.Survey(own)
	if n.streets {
		n.ground.Look(ground.Situation{
			Own: own, Plane: n.ego.Plane(), Calendar: &n.cal,
			Range: n.cfg.Requirement.Range, Radius: n.radius.Radius(), Strained: n.radius.Strained(),
		}, n.table.All)
	}
	n.schedule.Reserve(n.slot, n.silence == NotSilent && n.inSlots() && n.waiting(), n.ground.Junction())
	nextTurn, nextSlot := n.schedule.Next()
	n.radius.Adapt(n.table.All, n.schedule.Interval(), n.settled())

	r := &n.record
	*r = wire.Record{
		Epoch: n.admission.Epoch(), Sent: n.sent, Vel: own.Vel, Next: int(nextTurn - n.cal.FirstTurn(n.slot)),
		Requirement: n.radius.Requirement(), Learnt: n.radius.Learnt(), Region: r.Region, Claims: r.Claims[:0],
	}
	if n.sentUntil != 0 {
		r.CountLag = int(min(max(n.slot-n.sentUntil, 0), wire.MaxCountLag))
	}
	n.radius.SenderRegion(&r.Region, n.schedule.Interval())
	r.RoundRegion()
	n.table.Relate(&r.Region, own.At)

	need := n.demand.Need(own.At, n.cal.Length())
	r.Access, r.Load = n.access.Access(), need.Load
	want := election.Want(need, &n.cal)
	n.radius.NoteLoad(n.table.All, want)
	if n.silence == NotSilent {
		r.Want = want // zero tells the others that the node is still discovering
	}
	n.election.Plan(r, election.Situation{
		Slot: n.slot, Next: time.Duration(nextSlot-n.slot) * n.cal.Slot, Need: need, Walled: n.ground.Source() != ground.None,
	})
	return r
}

// yieldingBeacon returns the bare header of a node that has yielded, if one is due.
func (n *Node) yieldingBeacon() (Beacon, bool) {
	now := n.now()
	var ahead time.Duration
	if n.silence == ClockDisagrees {
		ahead = n.admission.Ahead(now)
	}
	offset, due := n.schedule.DueYielding(n.slot, ahead)
	if !due {
		return Beacon{}, false
	}
	offset = min(offset, n.cal.LatestOffset(n.cfg.mode(), wire.HeaderBytes+n.admission.SealBytes(now))).Truncate(time.Microsecond)
	header := n.admission.Header(now.Add(offset))
	header.Yielding = true
	return Beacon{Payload: n.admission.Seal(now, header.At, n.composer.HeaderOnly(header)), Offset: offset}, true
}
