package cps

import (
	"cpsd/cps/internal/access"
	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Holds says whether the node may send data in the slot that it was last advanced to.
// It need not be called when there is nothing to send. With a Config.Access, use Grant.
func (n *Node) Holds() bool {
	_, ok := n.Grant()
	return ok
}

// Grant is like Holds, and says in which part of the slot.
func (n *Node) Grant() (Grant, bool) {
	part, ok := n.election.Holds(n.slot, n.ego)
	if !ok || n.airClock.Settling(n.now()) {
		return Grant{}, false
	}
	var g Grant
	if g.Start, g.End = n.cal.Times(part); part.Of > n.cal.Whole() {
		g.End, g.Guard = g.End+n.cfg.timing().Overhang, calendar.PartGuard
	}
	return g, true
}

// Open says whether data goes at once, with no Grant. Ask after each run of Advance.
func (n *Node) Open() bool {
	if n.silence != NotSilent && n.silence != Discovering {
		return false
	}
	return n.access.Open(n.now())
}

// Offered tells the node that the application queued a frame, whatever becomes
// of it. The node learns its demand and its rhythm from this.
func (n *Node) Offered(at unit.Instant, payloadBytes int) {
	airtime := n.cfg.mode().Airtime(max(0, payloadBytes))
	n.demand.Offer(at, airtime, 1/float64(max(1, n.cal.Slot/(n.cfg.timing().Access+airtime))))
	if !n.election.Fits(airtime) {
		n.hurry()
	}
}

// waiting says that the node has no slot yet.
func (n *Node) waiting() bool {
	_, waiting := n.election.Share(n.slot)
	return waiting
}

// reviewAccess lets the node choose between sending at once and in slots.
func (n *Node) reviewAccess() {
	now := n.now()
	if !n.access.Due(now) || !n.access.Review(access.Situation{
		Own: n.ego.At(now), Requirement: n.radius.Requirement(), Load: n.demand.Load(now), Losses: n.radius.Losses(), MeanLink: n.radius.MeanLink(),
	}) {
		return
	}
	n.radius.SetOpen(!n.inSlots())
	switch {
	case !n.inSlots():
		n.table.DropOwnClaims()
		n.election.Stop()
	case n.silence == NotSilent:
		n.election.Start(n.slot, n.schedule.Interval())
	}
}

func (n *Node) inSlots() bool { return n.access.Access() != wire.Open }
