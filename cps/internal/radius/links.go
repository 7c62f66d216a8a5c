package radius

import (
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

// deriveShorter gives shorter links their radii. The reference link is their
// self-reference link, in the paper's words.
func (l *Learner) deriveShorter() {
	around := l.interferers(l.reference(), l.radius, nil)
	for i, length := range shorterLinks {
		radius := l.channel.FromReference(linkOf(l.requirement, length*l.requirement.Range), l.reference(), l.radius, around)
		// Keep at least the reference link's K. The rules go by mean interference,
		// which underrates a near vehicle that seldom sends.
		l.shorter[i] = max(radius, length*l.radius)
	}
}

// interpolate returns the radius for a link whose length is given in ranges.
func (l *Learner) interpolate(length unit.Metres) unit.Metres {
	upper, radius := unit.Metres(1), l.radius
	for i := len(shorterLinks) - 1; i >= 0; i-- {
		if lower := shorterLinks[i]; length >= lower {
			return l.shorter[i] + (radius-l.shorter[i])*min(1, (length-lower)/(upper-lower))
		}
		upper, radius = shorterLinks[i], l.shorter[i]
	}
	return radius * length / upper
}

// transient says whether the link with a vehicle changes too fast to be regulated alone.
func transient(v *table.Vehicle) bool { return v.RelVel.Len2() > steadySpeed*steadySpeed }

// linkRadius returns the radius for a link to or from v, whose length is given
// in ranges, and the rule that sets it.
func (l *Learner) linkRadius(v *table.Vehicle, length unit.Metres) (unit.Metres, Origin) {
	switch {
	case l.Learnt() && transient(v) && !l.options.SelfReference:
		return min(l.channel.Pairwise(linkOf(l.requirement, length*l.requirement.Range)), l.maxRadius()), ByPairwise
	case transient(v) && !l.options.TransientLinks:
		return l.radius, l.origin // the radius with which it came into range
	case l.Learnt() && length < shorterLinks[len(shorterLinks)-1]:
		return l.interpolate(length), BySelfReference
	}
	return l.interpolate(length), l.origin
}

// Incoming returns the radius of the link from a near vehicle at a distance,
// and the rule that set it.
func (l *Learner) Incoming(from *table.Vehicle, distance unit.Metres) (unit.Metres, Origin) {
	radius, origin := from.Region.Radius, ByPairwise
	if l.radius > 0 {
		// The sender announces only its reference link's radius. Scale that as we would.
		var ours unit.Metres
		ours, origin = l.linkRadius(from, distance/from.Requirement.Range)
		radius *= ours / l.radius
	}
	if own := from.Near.Link.Own.Radius; own > radius {
		return own, ByController
	}
	return radius, origin
}
