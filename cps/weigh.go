package cps

import (
	"cmp"
	"slices"

	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

const (
	// A link is sheltered if all vehicles within shelterRadii of its receiver are
	// in its sender's region. It then loses about shelteredLosses of what others do.
	shelterRadii    = 1.4
	shelteredLosses = 0.1
)

// weigh returns the factor on the losses expected of the link from a sender
// that runs claims, at the given offset.
func (n *Node) weigh(sender *table.Vehicle, offset motion.Vec) float64 {
	g := &n.regions
	if sender.ONAMA || !n.cfg.uses(EdgeLinks) {
		return 1
	}
	// Where traffic ends, half of the links point away from it. Their good
	// delivery would shrink the radius of those that point into it.
	if g.sheltered(sender, offset) {
		return shelteredLosses * g.mix.Caution()
	}
	return g.mix.Caution()
}

func (g *regions) sheltered(sender *table.Vehicle, offset motion.Vec) bool {
	radius := sender.Region.Radius
	first, _ := slices.BinarySearchFunc(g.neighbours, radius/2, func(v *table.Vehicle, d unit.Metres) int { return cmp.Compare(v.Distance, d) })
	for _, v := range g.neighbours[first:] {
		if v.Distance > shelterRadii*radius {
			break
		}
		if !sender.Region.Contains(v.Offset.Sub(offset)) {
			return false
		}
	}
	return true
}

// noteMix takes the stays of the links into the node.
func (n *Node) noteMix() {
	g := &n.regions
	g.mix.Round(n.turns.interval)
	for _, v := range g.neighbours {
		if span := v.Requirement.Range; v.Distance < span {
			g.mix.Add(link.StayOf(v.Offset, v.Closing, span), float64(len(v.Claims))/n.cal.Length().Seconds())
		}
	}
}
