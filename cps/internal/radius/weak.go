package radius

import (
	"cpsd/cps/internal/link"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// regulateWeakLinks gives a radius of its own to each steady link into the node
// that stays below its target, and requests that radius of the link's sender.
func (l *Learner) regulateWeakLinks() {
	for _, v := range l.neighbours {
		if v.Near == nil || v.Distance > v.Requirement.Range {
			continue
		}
		own, tally := &v.Near.Link.Own, v.Near.Link.History.Tally(v.Requirement.Target)
		_, high := tally.Interval()
		switch below := high < v.Requirement.Target; {
		case own.Unattainable:
			own.Unattainable = below
		case len(l.requests) == maxRequests || transient(v) || tally.Obstructed() || v.Near.Link.Path.Obstructed():
			*own = link.OwnRadius{}
		case own.Radius == 0 && below && tally.Time >= ownAfter:
			l.regulateLink(v, v.Region.Radius, tally)
		case own.Radius > 0 && own.Since.Sent >= ownFrames:
			l.regulateLink(v, own.Radius, own.Since)
		}
		if own.Radius > 0 {
			l.requests = append(l.requests, wire.Request{Sender: v.Address, Radius: own.Radius})
		}
	}
}

// regulateLink is one round of a single link's controller, as in the paper:
// with rules ER0 to ER2, BC1 and BC2.
func (l *Learner) regulateLink(sender *table.Vehicle, radius unit.Metres, measured link.Tally) {
	own := &sender.Near.Link.Own
	weak := linkOf(sender.Requirement, max(sender.Distance, sender.Requirement.Range/2))
	change := own.Controller.Step(l.channel.Model, measured.Ratio(), weak.SetPoint)

	others := otherReceivers(sender)
	around := l.interferers(weak, radius, func(v *table.Vehicle) bool { return others.Contains(v.Offset.Sub(sender.Offset)) })
	next, enough := around.Adapt(radius, l.channel.InMilliwatts(weak, change), l.options.Rules)

	largest := maxOwn * sender.Region.Radius
	if !enough {
		next = largest
	}
	_, high := measured.Interval()
	switch {
	case own.AtLimit && high < sender.Requirement.Target:
		*own = link.OwnRadius{Unattainable: true}
	case next <= sender.Region.Radius && change > 0:
		*own = link.OwnRadius{}
	default:
		own.Radius, own.AtLimit, own.Since = min(next, largest), next >= largest, link.Tally{}
	}
}

// otherReceivers returns a sender's region without the disc around this node.
func otherReceivers(sender *table.Vehicle) (others region.Region) {
	others.Reset(sender.Region.Radius)
	for _, d := range sender.Region.Discs {
		if unit.Metres(d.Centre.Add(sender.Offset).Len()) > ownDisc*sender.Requirement.Range {
			others.Add(d)
		}
	}
	return others
}
