package cps

import (
	"time"

	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// foresight is how far past its next beacon a sender counts its receivers.
	foresight = 2 * time.Second
	// steadySpeed is the relative speed, in m/s, up to which a link is not transient.
	steadySpeed = 10
)

// shorterLinks are the lengths, in ranges, between which radii are interpolated.
var shorterLinks = [...]unit.Metres{0.6, 0.8}

// deriveShorter gives the node's shorter links their radii, with the reference
// link as their self-reference link.
func (n *Node) deriveShorter() {
	g := &n.regions
	around := g.interferers(g.reference(), g.radius, false, uncovered)
	for i, share := range shorterLinks {
		radius := g.air.FromReference(linkOf(g.requirement, share*g.requirement.Range), g.reference(), g.radius, around)
		// The rules weigh mean interference, which makes too little of a near
		// vehicle that seldom sends. The paper's K is kept at the least.
		g.shorter[i] = max(radius, share*g.radius)
	}
}

// radiusAt returns the radius for a link of the given share of the range.
func (g *regions) radiusAt(share unit.Metres) unit.Metres {
	upper, radius := unit.Metres(1), g.radius
	for i := len(shorterLinks) - 1; i >= 0; i-- {
		if lower := shorterLinks[i]; share >= lower {
			return g.shorter[i] + (radius-g.shorter[i])*min(1, (share-lower)/(upper-lower))
		}
		upper, radius = shorterLinks[i], g.shorter[i]
	}
	return radius * share / upper
}

func transient(v *table.Vehicle) bool { return v.Closing.Len2() > steadySpeed*steadySpeed }

// linkRadius returns the radius for a link to or from v, at the given share of
// the range, and the rule that gives it.
func (n *Node) linkRadius(v *table.Vehicle, share unit.Metres) (unit.Metres, Mechanism) {
	g := &n.regions
	switch {
	case g.origin == Controller && transient(v) && !n.cfg.uses(SelfReference):
		return min(g.air.Pairwise(linkOf(g.requirement, share*g.requirement.Range)), largestRanges*g.requirement.Range), Pairwise
	case transient(v) && !n.cfg.uses(TransientLinks):
		return g.radius, g.origin // as when it came into range
	case g.origin == Controller && share < shorterLinks[len(shorterLinks)-1]:
		return g.radiusAt(share), SelfReference
	}
	return g.radiusAt(share), g.origin
}

// enclose makes r the node's sender region, on the last survey.
func (n *Node) enclose(r *region.Region) {
	g := &n.regions
	r.Reset(g.radius)
	g.discs, g.places, g.receivers = g.discs[:0], g.places[:0], 0
	for _, v := range g.neighbours {
		g.places = append(g.places, v.Offset)
		if v.Misplaced {
			continue
		}
		if v.Distance < g.requirement.Range {
			g.receivers++
		}
		n.encloseReceiver(v)
	}
	if n.cfg.uses(SetCover) {
		g.coverer.Cover(r, g.discs, g.places, wire.MaxDiscs)
		return
	}
	// No beacon has room for every receiver's disc, so the alternative is one that holds them all.
	var reach unit.Metres
	for _, d := range g.discs {
		reach = max(reach, d.Reach())
	}
	r.Add(region.Disc{Radius: reach})
}

// encloseReceiver adds the discs of a vehicle that is in range, or soon will be.
// A link is hardest at the two ends of its time in range, so a transient one
// gets a disc at each.
func (n *Node) encloseReceiver(v *table.Vehicle) {
	g := &n.regions
	span, horizon := g.requirement.Range, (n.turns.interval + foresight).Seconds()
	if !n.cfg.uses(TransientLinks) {
		horizon = 0
	}
	from, to := region.Within(v.Offset, v.Closing, span)
	if from > horizon {
		return
	}
	widening := unit.Metres(1)
	if n.cfg.Election == Claims && n.cfg.uses(EdgeLinks) {
		widening = link.StayOf(v.Offset, v.Closing, span).Widening()
	}
	ends := [2]motion.Vec{v.Offset.Add(v.Closing.Scale(from)), v.Offset.Add(v.Closing.Scale(min(to, horizon)))}
	for i, centre := range ends {
		if i > 0 && centre == ends[0] {
			break
		}
		length := unit.Metres(centre.Len())
		radius, _ := n.linkRadius(v, length/span)
		radius = min(widening*radius, max(radius, largestRanges*span))
		if v.Near != nil {
			radius = max(radius, min(v.Near.Request, careBound*g.radius, largestRanges*span))
		}
		if length+radius > g.radius {
			g.discs = append(g.discs, region.Disc{Centre: centre, Radius: radius})
		}
	}
}
