package cps

import (
	"cmp"
	"maps"
	"slices"

	"cpsd/cps/internal/election"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// The methods in this file change nothing.

func offsetOf(v motion.Vec) Offset { return Offset{East: unit.Metres(v.X), North: unit.Metres(v.Y)} }

var sendings = [...]Sending{
	wire.Unstated: SendingAlways, wire.Always: SendingAlways,
	wire.Crowded: SendingCrowded, wire.Following: SendingFollowing, wire.Open: SendingOpen,
}

// Status returns the node's state.
func (n *Node) Status() Status {
	now, self, receivers := n.now(), &n.table.Self, n.radius.Receivers()
	clock := n.admission.PeekClock(now)
	held, waiting := n.election.Share(n.slot)
	s := Status{
		Silence: n.silence, Known: len(n.table.All), SlotsHeld: held, SlotsWanted: n.cal.PerSecond(self.Want),
		Radius: n.radius.Radius(), Reach: self.Region.Reach,
		Receivers: receivers, Signalled: min(receivers, len(self.Region.Discs)+1),
		ClockDissenters: clock.Dissenters, ClockOffset: clock.Offset, AddressShared: n.admission.HasTwin(now),
		BeaconInterval: n.schedule.Interval(), BeaconsHeard: n.heard, SlottedBeacons: n.slotted, Rejected: maps.Clone(n.rejected),
	}
	s.SlotTime = n.slotTime()
	s.Walls, s.WrongMap = wallSources[n.ground.Source()], n.ground.WrongMap()
	from, to := n.cal.Times(n.cal.PartAt(1, 0, self.Parts))
	s.Sending, s.Load, s.Part = sendings[n.access.Access()], n.access.Load(), to-from
	switch {
	case n.Open():
		s.Silence = NotSilent
	case s.Silence == NotSilent && n.airClock.Settling(now), s.Silence == ClockDisagrees && !n.airClock.IsAnchor():
		s.Silence = ClockSettling
	case s.Silence == NotSilent && waiting:
		s.Silence = NoSlot
	}
	if n.ego.Placed() {
		here := n.ego.At(now).Pos
		s.Position.Lat, s.Position.Lon = n.ego.Plane().Position(here)
		s.FixAge = max(0, now.Sub(n.ego.LastFix()))
		for _, v := range n.table.All {
			if n.table.Conflicts(v, now, v.Reported.PosAt(now).Sub(here)) {
				s.Conflicts++
			}
		}
	}
	return s
}

// Neighbors returns the vehicles in the table, nearest first.
func (n *Node) Neighbors() []Neighbor {
	now := n.now()
	here := n.ego.At(now).Pos
	list := make([]Neighbor, 0, len(n.table.All))
	for _, v := range n.table.All {
		state := v.State(now)
		offset := state.Pos.Sub(here)
		nb := Neighbor{
			Address: v.Address, Offset: offsetOf(offset), Distance: unit.Metres(offset.Len()),
			Age: max(0, now.Sub(v.Reported.At)), Direct: v.Direct(&n.cal), Signal: v.Signal,
			Conflict: n.table.Conflicts(v, now, offset), Election: Claims, SlotsHeld: n.cal.PerSecond(len(v.Claims)),
		}
		if nb.Speed, nb.Track = plane.Course(state.Vel); v.ONAMA {
			nb.Election = ONAMA
		}
		list = append(list, nb)
	}
	slices.SortStableFunc(list, func(a, b Neighbor) int { return cmp.Compare(a.Distance, b.Distance) })
	return list
}

// Strangers returns the nodes lately heard that cannot be scheduled with.
func (n *Node) Strangers() []Stranger {
	var list []Stranger
	for _, s := range n.admission.Strangers(n.now()) {
		list = append(list, Stranger{Address: s.Address, Reason: Rejection(s.Reason), Detail: s.Detail, Age: s.Age})
	}
	return list
}

// Links returns the links into this node, shortest first.
func (n *Node) Links() []Link {
	now := n.now()
	here := n.ego.At(now).Pos
	var list []Link
	for _, v := range n.table.All {
		if v.Near == nil {
			continue
		}
		if distance := unit.Metres(v.State(now).Pos.Sub(here).Len()); distance <= v.Requirement.Range {
			list = append(list, n.linkFrom(v, distance))
		}
	}
	slices.SortStableFunc(list, func(a, b Link) int { return cmp.Compare(a.Distance, b.Distance) })
	return list
}

func (n *Node) linkFrom(v *table.Vehicle, distance unit.Metres) Link {
	in := &v.Near.Link
	tally := in.History.Tally(v.Requirement.Target)
	radius, origin := n.radius.Incoming(v, distance)
	l := Link{
		From: v.Address, Distance: distance, Target: v.Requirement.Target, Verdict: Unknown,
		Sent: int(tally.Sent), Received: int(tally.Received), Window: tally.Time, Until: in.Measured, Radius: radius, Origin: Mechanism(origin),
	}
	switch l.Low, l.High = tally.Interval(); {
	case l.High < l.Target && tally.Obstructed():
		l.Verdict, l.Cause = Below, Obstruction
	case l.High < l.Target && in.Own.Unattainable:
		l.Verdict, l.Cause = Unattainable, Interference
	case l.High < l.Target:
		l.Verdict, l.Cause = Below, Interference
	case l.Low >= l.Target && v.Recent(&n.cal, n.now().Sub(in.Measured)):
		l.Verdict = Met
	}
	return l
}

// Region returns the sender region as the node last signalled it. The first disc
// is around the node itself.
func (n *Node) Region() []Disc {
	r := &n.table.Self.Region
	if r.Radius == 0 {
		return nil
	}
	discs := []Disc{{Radius: r.Radius}}
	for _, d := range r.Discs {
		discs = append(discs, Disc{Centre: offsetOf(d.Centre), Radius: d.Radius})
	}
	return discs
}

var slotUses = [...]SlotUse{
	election.Free: SlotFree, election.Control: SlotControl, election.Ours: SlotOurs,
	election.Announced: SlotAnnounced, election.Others: SlotOthers,
}

// Slots returns the use of each slot of the present cycle, and the number of its first.
func (n *Node) Slots() (first unit.Slot, uses []SlotUse) {
	uses = make([]SlotUse, n.cal.Cycle)
	for index, use := range n.election.Uses(n.slot, n.ego.At(n.now()).Pos) {
		uses[index] = slotUses[use]
	}
	return n.cal.First(n.slot), uses
}
