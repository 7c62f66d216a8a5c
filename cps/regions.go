package cps

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/radio"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// A radius lies between the link's range and largestRanges of it, and at
	// most pairwiseBound times the pairwise one: a vehicle beyond that does so
	// little harm that the losses must be from something no region can silence.
	largestRanges = 5
	pairwiseBound = 1.4
	// firstShare is the share of the pairwise radius that a crowd starts with,
	// for interferers on one side. Slots never pack tightly.
	firstShare = 0.73
	// One round grows a radius by at most growth, and shrinks it by at most shrinkage.
	growth    = 1.25
	shrinkage = 0.88
	// priorLosses is the evidence, in expected losses, that counts for as much
	// as the belief that the radius is right.
	priorLosses = 15.0
	// settling is the time that first claims take to sort themselves out, besides two beacons.
	settling = 2 * time.Second
	// referenceDistance is the paper's D0.
	referenceDistance unit.Metres = 30
)

// regions is what a node has learnt of the radii that its links need.
type regions struct {
	// requirement is the node's own, as its records tell it.
	requirement wire.Requirement
	pathLoss    radio.PathLoss
	air         region.Air
	pools       link.Pools
	mix         link.Mix
	controller  region.Controller

	// radius is that of the reference link: one of the full range. origin names
	// the rule that set it.
	radius unit.Metres
	origin Mechanism
	// crowded says that a smaller region would give someone a slot that it wants.
	crowded bool
	// shorter are the radii of links of the lengths in shorterLinks.
	shorter [len(shorterLinks)]unit.Metres
	// receivers counts the links out of the node.
	receivers int

	// evidence and requests go in the next beacon.
	evidence []wire.Evidence
	requests []wire.Request

	// neighbours are the surveyed vehicles, nearest first, and around the same
	// as interferers.
	neighbours []*table.Vehicle
	around     region.Interferers
	discs      []region.Disc
	places     []motion.Vec
	coverer    region.Coverer
}

func (g *regions) init(cfg *Config) {
	*g = regions{requirement: wire.Requirement(cfg.Requirement).Rounded(), pools: g.pools}
	g.pathLoss = radio.NewPathLoss(g.requirement.Range)
	g.air.Model = radio.NewModel(cfg.mode())
}

// linkOf returns a link of the given length under a requirement.
func linkOf(r wire.Requirement, length unit.Metres) region.Link {
	return region.Link{Length: length, SetPoint: link.SetPoint(r.Target)}
}

func (g *regions) reference() region.Link { return linkOf(g.requirement, g.requirement.Range) }

// bounded keeps one neighbour's evidence from outweighing the others' by far.
func (g *regions) bounded(e wire.Evidence) wire.Evidence {
	const most = 50 // expected losses
	if e.Expected > most {
		e.Lost, e.Expected = e.Lost*most/e.Expected, most
	}
	e.Lost = min(e.Lost, 10*e.Expected+2)
	e.Radius = min(max(e.Radius, g.requirement.Range), largestRanges*g.requirement.Range)
	return e
}

// noteCrowd compares the slots wanted around the node with those that there are.
func (g *regions) noteCrowd(others []*table.Vehicle, want, dataSlots int, onama bool) {
	own := want
	for _, v := range others {
		if v.Approach.Clearance <= 0 {
			want += cmp.Or(v.Want, own) // one that is starting has yet to say
		}
	}
	if onama {
		want *= 3 // chance needs that many more slots to serve nearly every frame
	}
	g.crowded = want > dataSlots
}

// interferers fills around from the last survey, for a link with the given
// radius. covered says which vehicles other receivers silence.
func (g *regions) interferers(l region.Link, radius unit.Metres, bc1 bool, covered func(*table.Vehicle) bool) region.Interferers {
	g.around = g.around[:0]
	for _, v := range g.neighbours {
		g.around = append(g.around, region.Interferer{Distance: v.Distance, Power: g.air.Law.Power(v.Distance), Covered: covered(v)})
	}
	g.around.Weigh(radius, g.air.Tolerable(l), bc1)
	return g.around
}

func uncovered(*table.Vehicle) bool { return false }

// adapt is one round of learning, on the last survey.
func (n *Node) adapt() {
	g := &n.regions
	g.air.Law = g.pathLoss.Law(g.air.Model)
	g.neighbours = append(g.neighbours[:0], n.table.All...)
	slices.SortFunc(g.neighbours, func(a, b *table.Vehicle) int { return cmp.Compare(a.Distance, b.Distance) })
	g.evidence = g.pools.Round(g.evidence[:0])
	n.noteMix()

	pairwise := g.air.Pairwise(g.reference())
	switch pooled := n.pooledEvidence(); {
	case pooled.Expected > 0 && n.cfg.uses(Controller):
		g.radius, g.origin = n.regulate(pooled, pairwise), Controller
	case g.origin != Controller:
		g.radius, g.origin = n.firstRadius(pairwise)
	}
	g.radius = max(min(g.radius, pairwiseBound*pairwise, largestRanges*g.requirement.Range), g.requirement.Range)
	n.deriveShorter()

	g.requests = g.requests[:0]
	if n.cfg.uses(Controller) && n.settled() {
		n.careForLinks()
	}
}

// settled says whether the node has run for long enough to take losses for
// evidence. Where a crowd starts together, its first are from clashing claims.
func (n *Node) settled() bool {
	return n.fault == NotSilent && n.now().Sub(n.turns.began) > settling+2*n.turns.interval
}

// pooledEvidence sums what the node and its receivers measured on links like its own.
func (n *Node) pooledEvidence() wire.Evidence {
	g := &n.regions
	var sum wire.Evidence
	for _, e := range g.evidence {
		if e.Requirement == g.requirement {
			sum = link.Merge(sum, e)
		}
	}
	for _, v := range g.neighbours {
		if v.Near != nil && v.Near.Evidence.Requirement == g.requirement && v.Direct(&n.cal) {
			sum = link.Merge(sum, v.Near.Evidence)
		}
	}
	return sum
}

// regulate runs the controller and rules ER0 to ER2 for the reference link.
func (n *Node) regulate(e wire.Evidence, pairwise unit.Metres) unit.Metres {
	g := &n.regions
	reference := g.reference()
	losses := (e.Lost + priorLosses) / (e.Expected + priorLosses)
	change := g.controller.Step(g.air.Model, 1-losses*(1-reference.SetPoint), reference.SetPoint)

	// Rule BC2(A) for a pool: start from the radius under which it was measured.
	// That also keeps neighbours' radii together, so that none alone sets a union.
	from := e.Radius
	if !n.cfg.uses(BC2) && g.radius > 0 {
		from = g.radius
	}
	around := g.interferers(reference, from, false, uncovered)
	radius, enough := around.Adapt(from, around.Nearest(from, g.air.Budget(reference)*unit.Milliwatts(change.Ratio()-1)), region.Rules{})
	if !enough {
		radius = growth * from
	}
	least := shrinkage * from
	if !g.crowded {
		least = max(least, min(from, pairwise))
	}
	return min(max(radius, least), growth*from)
}

// firstRadius is for a node with no evidence yet: from a neighbour-reference
// link, or else by pairwise interference.
func (n *Node) firstRadius(pairwise unit.Metres) (unit.Metres, Mechanism) {
	g := &n.regions
	for _, v := range g.neighbours {
		if v.Distance > referenceDistance || !n.cfg.uses(NeighborReference) {
			break
		}
		if v.Learnt {
			around := g.interferers(linkOf(v.Requirement, v.Requirement.Range), v.Region.Radius, false, uncovered)
			return g.air.FromReference(g.reference(), linkOf(v.Requirement, v.Requirement.Range), v.Region.Radius, around), NeighborReference
		}
	}
	if n.cfg.uses(Pairwise) {
		if g.crowded {
			pairwise *= firstShare * unit.Metres(math.Pow(g.sides(), 1/g.air.Law.Exponent))
		}
		return pairwise, Pairwise
	}
	return g.requirement.Range, ""
}

// sides says from how many directions a receiver will meet interference: one
// where the vehicles beyond its range are in a line, and up to four where they
// are all around.
func (g *regions) sides() float64 {
	var sum complex128
	var count float64
	for _, v := range g.neighbours {
		if v.Distance > g.requirement.Range {
			// Squaring doubles the angle, so that opposite directions add up.
			direction := complex(v.Offset.X, v.Offset.Y) / complex(float64(v.Distance), 0)
			sum, count = sum+direction*direction, count+1
		}
	}
	return 4 - 3*cmplx.Abs(sum)/max(count, 1)
}

// appendFeedback encodes the round's evidence and requests.
func (g *regions) appendFeedback(evidence, requests []byte) (_, _ []byte) {
	for _, e := range g.evidence {
		evidence = e.Append(evidence)
	}
	for _, r := range g.requests {
		requests = r.Append(requests)
	}
	return evidence, requests
}
