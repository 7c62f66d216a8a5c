package cps

import (
	"time"

	"cpsd/cps/internal/link"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// maxRequests is the most links of one receiver that have a radius of their own.
	maxRequests = 3
	// careBound is how many times its sender's radius such a link may get.
	careBound = 1.3
	// careAfter is how long it must have been measured first. A clash of claims
	// passes sooner, and a larger region would not have helped.
	careAfter = 5 * time.Second
	// careFrames is the window of its controller, as the paper's authors set it.
	careFrames = 20
	// ownDisc is how near to us, in ranges, the centre of a sender's disc must
	// be to count as ours.
	ownDisc = 0.1
)

// careForLinks runs the controller of each steady link into the node that is
// below its target although its sender's others, pooled, may not be.
func (n *Node) careForLinks() {
	g := &n.regions
	for _, v := range g.neighbours {
		if v.Near == nil || v.Distance > v.Requirement.Range {
			continue
		}
		in := &v.Near.In
		tally := in.History.Tally()
		_, high := tally.Interval()
		below := high < v.Requirement.Target
		switch care := &in.Care; {
		case care.Hopeless:
			care.Hopeless = below
		case len(g.requests) == maxRequests || transient(v):
			*care = link.Care{}
		case care.Radius == 0 && below && tally.Time >= careAfter:
			n.care(v, v.Region.Radius, tally)
		case care.Radius > 0 && care.Since.Sent >= careFrames:
			n.care(v, care.Radius, care.Since)
		}
		if in.Care.Radius > 0 {
			g.requests = append(g.requests, wire.Request{Sender: v.Address, Radius: in.Care.Radius})
		}
	}
}

// care is one round of a link's controller, with rules ER0 to ER2, BC1 and BC2.
func (n *Node) care(sender *table.Vehicle, radius unit.Metres, measured link.Tally) {
	g, care := &n.regions, &sender.Near.In.Care
	l := linkOf(sender.Requirement, max(sender.Distance, sender.Requirement.Range/2))
	change := care.Controller.Step(g.air.Model, measured.Ratio(), l.SetPoint)

	others := region.Region{}
	others.Reset(sender.Region.Radius)
	for _, d := range sender.Region.Discs {
		if unit.Metres(d.Centre.Add(sender.Offset).Len()) > ownDisc*sender.Requirement.Range {
			others.Add(d)
		}
	}
	rules := region.Rules{BC1: n.cfg.uses(BC1), BC2: n.cfg.uses(BC2)}
	around := g.interferers(l, radius, rules.BC1, func(v *table.Vehicle) bool { return others.Contains(v.Offset.Sub(sender.Offset)) })
	next, enough := around.Adapt(radius, g.air.Budget(l)*unit.Milliwatts(change.Ratio()-1), rules)

	largest := careBound * sender.Region.Radius
	if !enough {
		next = largest
	}
	_, high := measured.Interval()
	switch {
	case care.AtLimit && high < sender.Requirement.Target:
		*care = link.Care{Hopeless: true}
	case next <= sender.Region.Radius && change > 0:
		*care = link.Care{}
	default:
		care.Radius, care.AtLimit, care.Since = min(next, largest), next >= largest, link.Tally{}
	}
}
