package cps

import (
	"cmp"
	"maps"
	"slices"

	"cpsd/cps/internal/claims"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

func offsetOf(v motion.Vec) Offset { return Offset{East: unit.Metres(v.X), North: unit.Metres(v.Y)} }

func (n *Node) perSecond(slots int) float64 { return float64(slots) / n.cal.Length().Seconds() }

// Status returns the node's state.
func (n *Node) Status() Status {
	now, g := n.now(), &n.regions
	verdict := n.vote.Verdict(now, n.cfg.Address)
	s := Status{
		Silence: n.fault, Known: len(n.table.All), SlotsWanted: n.perSecond(n.self.Want),
		Radius: g.radius, Reach: n.self.Region.Reach,
		Receivers: g.receivers, Signalled: min(g.receivers, len(n.self.Region.Discs)+1),
		ClockDissenters: verdict.Dissenters, ClockOffset: verdict.Offset, AddressShared: n.twin.heard(now),
		BeaconInterval: n.turns.interval, BeaconsHeard: n.heard, Rejected: maps.Clone(n.rejected),
	}
	if n.track.placed {
		here := n.own().Pos
		s.Position.Lat, s.Position.Lon = n.track.plane.Position(here)
		s.FixAge = max(0, now.Sub(n.track.fixAt))
		for _, v := range n.table.All {
			if region.Conflict(&n.self.Region, &v.Region, v.Told.PosAt(now).Sub(here)) {
				s.Conflicts++
			}
		}
	}
	waiting := n.slot < n.onama.from
	if s.SlotsHeld = n.onama.won / n.cal.Slot.Seconds(); n.cfg.Election == Claims {
		s.SlotsHeld = n.perSecond(len(n.self.Claims))
		waiting = !slices.ContainsFunc(n.self.Claims, func(c wire.Claim) bool { return n.slot >= n.self.InForce(c) })
	}
	if s.Silence == NotSilent && waiting {
		s.Silence = NoSlot
	}
	return s
}

// Neighbors returns the vehicles in the table, nearest first.
func (n *Node) Neighbors() []Neighbor {
	now, here := n.now(), n.own().Pos
	list := make([]Neighbor, 0, len(n.table.All))
	for _, v := range n.table.All {
		state := v.State(now)
		offset := state.Pos.Sub(here)
		nb := Neighbor{
			Address: v.Address, Offset: offsetOf(offset), Distance: unit.Metres(offset.Len()),
			Age: max(0, now.Sub(v.Told.At)), Direct: v.Direct(&n.cal), Signal: v.Signal,
			Conflict: region.Conflict(&n.self.Region, &v.Region, offset),
			Election: Claims, SlotsHeld: n.perSecond(len(v.Claims)),
		}
		if nb.Speed, nb.Track = plane.Course(state.Vel); v.ONAMA {
			nb.Election = ONAMA
		}
		list = append(list, nb)
	}
	slices.SortStableFunc(list, func(a, b Neighbor) int { return cmp.Compare(a.Distance, b.Distance) })
	return list
}

// Links returns the links into this node, shortest first.
func (n *Node) Links() []Link {
	now, here := n.now(), n.own().Pos
	var list []Link
	for _, v := range n.table.All {
		if v.Near == nil {
			continue
		}
		if distance := unit.Metres(v.State(now).Pos.Sub(here).Len()); distance <= v.Requirement.Range {
			list = append(list, n.describe(v, distance))
		}
	}
	slices.SortStableFunc(list, func(a, b Link) int { return cmp.Compare(a.Distance, b.Distance) })
	return list
}

func (n *Node) describe(v *table.Vehicle, distance unit.Metres) Link {
	in, g := &v.Near.In, &n.regions
	tally := in.History.Tally()
	l := Link{
		From: v.Address, Distance: distance, Target: v.Requirement.Target, Verdict: Unknown,
		Sent: int(tally.Sent), Received: int(tally.Received), Window: tally.Time,
		Radius: v.Region.Radius, Origin: Pairwise,
	}
	l.Low, l.High = tally.Interval()
	switch {
	case l.High < l.Target && in.Care.Hopeless:
		l.Verdict = Unattainable
	case l.High < l.Target:
		l.Verdict = Below
	case l.Low >= l.Target && n.now().Sub(in.Measured) <= leastLife+2*v.Interval(&n.cal):
		l.Verdict = Met
	}
	if g.radius > 0 {
		var radius unit.Metres
		radius, l.Origin = n.linkRadius(v, distance/v.Requirement.Range)
		l.Radius *= radius / g.radius
	}
	if in.Care.Radius > l.Radius {
		l.Radius, l.Origin = in.Care.Radius, Controller
	}
	return l
}

// Region returns the sender region as the node last signalled it. The first disc
// is around the node itself.
func (n *Node) Region() []Disc {
	r := &n.self.Region
	if r.Radius == 0 {
		return nil
	}
	discs := []Disc{{Radius: r.Radius}}
	for _, d := range r.Discs {
		discs = append(discs, Disc{Centre: offsetOf(d.Centre), Radius: d.Radius})
	}
	return discs
}

// Slots returns the use of each slot of the present frame, and the number of its first.
func (n *Node) Slots() (first unit.Slot, uses []SlotUse) {
	first = n.slot - unit.Slot(n.cal.Index(n.slot))
	uses = slices.Repeat([]SlotUse{SlotFree}, n.cal.Frame)
	now, here := n.now(), n.own().Pos
	for _, v := range n.table.All {
		if region.Conflict(&n.self.Region, &v.Region, v.State(now).Pos.Sub(here)) {
			for _, c := range v.Claims {
				uses[c.Slot] = SlotOthers
			}
		}
	}
	for _, c := range n.self.Claims {
		uses[c.Slot] = SlotOurs
		if n.slot < n.self.InForce(c) {
			uses[c.Slot] = SlotAnnounced
		}
	}
	// A view of its own, so that asking changes nothing.
	var view onamaState
	elects := n.cfg.Election == ONAMA && n.fault == NotSilent
	if elects {
		view.election.View(now, &n.self, n.table.All)
	}
	for i := range uses {
		switch slot := first + unit.Slot(i); {
		case !n.cal.IsData(i):
			uses[i] = SlotControl
		case elects && view.election.Wins(slot) && !claims.Blocked(&n.cal, slot, &n.self.Region, here, n.table.All):
			uses[i] = SlotOurs
		case elects:
			uses[i] = SlotOthers
		}
	}
	return first, uses
}
