package region

import (
	"cpsd/cps/internal/radio"
	"cpsd/unit"
)

// A Link is what the rules need to know of a link.
type Link struct {
	Length   unit.Metres
	SetPoint float64
}

// Air is a node's belief about the channel.
type Air struct {
	Model radio.Model
	Law   radio.Law
}

// Budget is the noise and interference under which a link meets its set point.
func (a Air) Budget(l Link) unit.Milliwatts {
	return a.Law.Power(l.Length) / unit.Milliwatts(a.Model.SINR(l.SetPoint))
}

// Tolerable is the part of a link's budget that noise leaves for interference.
// Where noise takes nearly all, silencing more would gain nothing, so some is
// always taken to be left.
func (a Air) Tolerable(l Link) unit.Milliwatts {
	budget := a.Budget(l)
	return max(budget-a.Model.Noise, budget/4)
}

// Pairwise is the first radius by pairwise interference: it holds every vehicle
// that alone would take the link below its set point.
func (a Air) Pairwise(l Link) unit.Metres { return a.Law.Distance(a.Tolerable(l)) }

// FromReference is the first radius of a link from a reference link that meets
// its set point at the given radius: start from that radius, and let rules ER0
// to ER2 make up for the difference in what the two can bear.
func (a Air) FromReference(l, reference Link, radius unit.Metres, around Interferers) unit.Metres {
	radius, _ = around.Adapt(radius, a.Budget(l)-a.Budget(reference), Rules{})
	return radius
}
