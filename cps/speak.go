package cps

import (
	"slices"
	"time"

	"cpsd/cps/internal/claims"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/onama"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// leastBeaconBytes holds a header, feedback, a seal and a record with some claims.
	leastBeaconBytes = 200
	// largestRecordBytes holds three bitmaps of the longest frame.
	largestRecordBytes = 850
	// relayBeyond is how far outside a region its record is passed on, in
	// reaches, besides the way that vehicles close in relayLead.
	relayBeyond = 0.1
	relayLead   = 3 * time.Second
)

// composer is the memory in which beacons are put together.
type composer struct {
	beacon, records, evidence, requests []byte
	record                              wire.Record
}

// speak returns the beacon that is due, if any.
func (n *Node) speak() (Beacon, bool) {
	t := &n.turns
	switch n.fault {
	case NoPosition:
		t.due = n.slot + n.cal.Slots(checkEvery)
		return Beacon{}, false
	case ClockDisagrees, DuplicateAddress:
		return n.protest()
	case Discovering:
		n.discover()
	case NotSilent, NoSlot:
	}
	if n.slot < t.due {
		return Beacon{}, false
	}
	if n.slot > t.due || !t.hurried && n.giveWay() {
		t.hurried, t.brief = true, n.fault == NotSilent
		n.chooseTurn(0, t.interval/4)
		return Beacon{}, false
	}
	_, offset := n.cal.Locate(t.next)
	if n.fault == Discovering && t.ready {
		n.fault, n.onama.from = NotSilent, n.slot+n.cal.Slots(n.onamaNotice())
	}
	return Beacon{Payload: n.compose(offset), Offset: offset}, true
}

// onamaNotice is the time that a first record takes to reach all in conflict.
func (n *Node) onamaNotice() time.Duration { return min(claims.Notice, n.turns.interval/2) }

// protest sends a bare header now and then from a node that has yielded, so
// that the others can say what is wrong too. It goes in their control slots.
func (n *Node) protest() (Beacon, bool) {
	t, now := &n.turns, n.now()
	var ahead time.Duration
	if n.fault == ClockDisagrees {
		ahead = n.vote.Verdict(now, n.cfg.Address).Offset
	}
	theirs := now.Add(n.cal.Slot/2 - ahead).Slot(n.cal.Slot)
	if n.slot < t.due || !n.cal.IsControl(theirs) {
		return Beacon{}, false
	}
	t.due = n.slot + n.cal.Slots(shortestInterval+time.Duration(n.rng.Int64N(int64(shortestInterval))))
	latest := n.cal.LatestOffset(n.cfg.mode(), wire.HeaderBytes+n.sealBytes())
	offset := min(max(0, theirs.Start(n.cal.Slot).Add(ahead).Sub(now)), latest).Truncate(time.Microsecond)
	header := n.header(offset)
	header.Yielding = true
	n.out.beacon = n.seal(header.Append(n.out.beacon[:0]))
	return Beacon{Payload: n.out.beacon, Offset: offset}, true
}

func (n *Node) header(offset time.Duration) wire.Header {
	return wire.Header{
		Sealed: n.keys.Enabled(), ControlRadio: n.cfg.ControlRadio, At: n.now().Add(offset),
		Slot: n.cfg.Slot, Frequency: n.cfg.Frequency, Width: n.cfg.Width, Nonce: n.nonce,
	}
}

// compose does the node's round of work, and returns the beacon that tells it.
func (n *Node) compose(offset time.Duration) []byte {
	out, own := &n.out, n.own()
	n.table.Survey(own)
	n.track.leader = n.table.FindLeaders(own)
	brief := n.turns.brief
	n.reserve()
	n.adapt()
	out.evidence, out.requests = n.regions.appendFeedback(out.evidence[:0], out.requests[:0])

	room := n.cal.BeaconBytes(n.cfg.mode()) - wire.HeaderBytes - 3*wire.SectionBytes - len(out.evidence) - len(out.requests)
	room -= n.sealBytes()
	first := n.announce(own, room)
	out.records = first.Append(out.records[:0])
	if n.cfg.uses(Relaying) && !brief {
		out.records = n.table.Relay(out.records, room-len(out.records), n.slot, own.Pos, n.horizon)
	}

	header := n.header(offset)
	header.Lat, header.Lon = n.track.plane.Position(own.Pos)
	b := wire.AppendSection(header.Append(out.beacon[:0]), wire.KindRecords, out.records)
	b = wire.AppendSection(b, wire.KindEvidence, out.evidence)
	b = wire.AppendSection(b, wire.KindRequests, out.requests)
	out.beacon = n.seal(b)
	return out.beacon
}

// announce makes the node's new record, in at most room bytes.
func (n *Node) announce(own motion.State, room int) wire.Envelope {
	r, self := &n.out.record, &n.self
	r.ONAMA, r.Epoch, r.Sent, r.Vel = n.cfg.Election == ONAMA, byte(n.nonce), n.sent, own.Vel
	r.Next, r.Requirement = int(n.turns.next-n.cal.FirstTurn(n.slot)), n.regions.requirement
	r.Learnt = n.regions.origin == Controller
	n.enclose(&r.Region)
	r.RoundRegion()
	n.table.Relate(&r.Region)

	r.Want, r.Claims, r.Start, r.TakeStart = 0, r.Claims[:0], 0, 0
	need := n.demand.Need(own.At, n.cal.Length())
	want := claims.Want(need, n.cal.DataSlots)
	n.regions.noteCrowd(n.table.All, want, n.cal.DataSlots, r.ONAMA)
	if n.fault == NotSilent {
		r.Want = want
		if !r.ONAMA {
			n.claims.Plan(r, claims.Situation{
				Slot: n.slot, Next: time.Duration(n.turns.due-n.slot) * n.cal.Slot,
				Others: n.table.All, Reach: r.Region.Reach, Vel: own.Vel, Need: need,
			})
		}
	}
	e := wire.Envelope{Address: n.cfg.Address, Body: r.Append(self.Body[:0])}
	for e.Size() > room && len(r.Claims) > 0 {
		r.Claims = shed(r.Claims)
		e.Body = r.Append(e.Body[:0])
	}

	// The node reads its own record back, so that it goes by what the others do.
	if err := self.Parse(e.Body, n.cal.Frame); err != nil {
		panic("cps: a node cannot read its own record: " + err.Error())
	}
	self.Body, self.Made, self.Told = e.Body, n.slot, motion.State{At: own.At, Pos: own.Pos, Vel: self.Vel}
	n.claims.Announced(n.table.All)
	n.onama.period = 0
	return e
}

// shed drops every eighth claim of a record that is too long, of the pending
// ones if there are any.
func shed(all []wire.Claim) []wire.Claim {
	pending, seen := slices.ContainsFunc(all, func(c wire.Claim) bool { return c.Pending }), 0
	return slices.DeleteFunc(all, func(c wire.Claim) bool {
		if c.Pending != pending {
			return false
		}
		seen++
		return seen%8 == 1
	})
}

// horizon is the distance from a vehicle up to which its record is passed on.
func (n *Node) horizon(v *table.Vehicle) unit.Metres {
	reach := max(v.Region.Reach, n.self.Region.Reach)
	if v.ONAMA {
		return onama.Horizon * reach
	}
	return (1+relayBeyond)*reach + unit.Metres(v.Vel.Len()*relayLead.Seconds())
}
