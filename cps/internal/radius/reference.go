package radius

import (
	"math"
	"math/cmplx"

	"cpsd/cps/internal/gprk"
	"cpsd/cps/internal/link"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// pooledEvidence sums what the node and its receivers measured on links with
// the node's requirement.
func (l *Learner) pooledEvidence() wire.Evidence {
	var sum wire.Evidence
	for _, e := range l.evidence {
		if e.Requirement == l.requirement {
			sum = link.Merge(sum, e)
		}
	}
	for _, v := range l.neighbours {
		if v.Near != nil && v.Near.Feedback.Evidence.Requirement == l.requirement && v.Direct(l.cal) && l.alike(v) {
			sum = link.Merge(sum, v.Near.Feedback.Evidence)
		}
	}
	return sum
}

// regulate returns the reference link's next radius, by the controller and
// rules ER0 to ER2.
func (l *Learner) regulate(e wire.Evidence, pairwise unit.Metres) unit.Metres {
	reference := l.reference()
	losses := (e.Lost + priorLosses) / (e.Expected + priorLosses)
	change := l.controller.Step(l.channel.Model, 1-losses*(1-reference.SetPoint), reference.SetPoint)

	// Start from the radius under which the evidence was measured, as rule BC2(A)
	// does. That also keeps neighbours' radii close to each other.
	from := e.Radius
	if !l.options.Rules.BC2 && l.radius > 0 {
		from = l.radius
	}
	around := l.interferers(reference, from, nil)
	radius, enough := around.Adapt(from, around.Unbiased(from, l.channel.InMilliwatts(reference, change)), gprk.Rules{})
	if !enough {
		radius = maxGrowth * from
	}
	least := minShrink * from
	if !l.crowded {
		least = max(least, min(from, pairwise)) // nobody needs the slots that shrinking would free
	}
	return min(max(radius, least), maxGrowth*from)
}

// firstRadius is for a node that has no evidence yet. It copies the radius of a
// neighbour-reference link, or else goes by pairwise interference.
func (l *Learner) firstRadius(pairwise unit.Metres) (unit.Metres, Origin) {
	for _, v := range l.neighbours {
		if v.Way() > referenceDistance || !l.options.NeighborReference {
			break
		}
		if v.Learnt {
			theirs := linkOf(v.Requirement, v.Requirement.Range)
			return l.channel.FromReference(l.reference(), theirs, v.Region.Radius, l.interferers(theirs, v.Region.Radius, nil)), ByNeighborReference
		}
	}
	if !l.options.Pairwise {
		return l.requirement.Range, ""
	}
	if l.crowded {
		pairwise *= crowdShare * unit.Metres(math.Pow(l.sides(), 1/l.channel.Law.Exponent))
	}
	return pairwise, ByPairwise
}

// sides estimates from how many directions a receiver meets interference. It is
// 1 where the vehicles beyond the range are in a line, and up to 4 where they
// are all around.
func (l *Learner) sides() float64 {
	var sum complex128
	var count float64
	for _, v := range l.neighbours {
		if v.Distance > l.requirement.Range && v.Detour == 0 {
			// Squaring doubles the angle, so that opposite directions add up.
			direction := complex(v.Offset.X, v.Offset.Y) / complex(float64(v.Distance), 0)
			sum, count = sum+direction*direction, count+1
		}
	}
	return 4 - 3*cmplx.Abs(sum)/max(count, 1)
}
