// Package gprk owns the paper's geometric interference model, gPRK, as pure
// functions: the first radii (IV-B), the controller and rules ER0 to ER2 (IV-A),
// and rules BC1 and BC2 and the set cover (V). Package radius applies them.
//
// The paper stores K, a region's radius over its link's length. We store the
// radius, because K has no bound as a link gets short.
package gprk

import (
	"cpsd/cps/internal/radio"
	"cpsd/unit"
)

// A Link is what the rules need to know of a link.
type Link struct {
	Length unit.Metres
	// SetPoint is the delivery ratio that it is regulated to.
	SetPoint float64
}

// A Channel is what a node believes about the channel.
type Channel struct {
	Model radio.Model
	Law   radio.Law
}

// Budget is the most noise and interference under which a link meets its set point.
func (c Channel) Budget(l Link) unit.Milliwatts {
	return c.Law.Power(l.Length) / unit.Milliwatts(c.Model.SINR(l.SetPoint))
}

// Tolerable is the part of a link's budget that noise leaves for interference.
func (c Channel) Tolerable(l Link) unit.Milliwatts {
	budget := c.Budget(l)
	return max(budget-c.Model.Noise, budget*minTolerable)
}

// InMilliwatts converts the controller's ΔI for a link from decibels to a power.
func (c Channel) InMilliwatts(l Link, change unit.DB) unit.Milliwatts {
	return c.Budget(l) * unit.Milliwatts(change.Ratio()-1)
}

// Pairwise is the first radius by pairwise interference. It holds every vehicle
// that alone would take the link below its set point.
func (c Channel) Pairwise(l Link) unit.Metres { return c.Law.Distance(c.Tolerable(l)) }

// FromReference is the first radius by a reference link, which meets its set
// point at the given radius. Rules ER0 to ER2 adjust that radius for the
// difference between the two links' budgets.
func (c Channel) FromReference(l, reference Link, radius unit.Metres, around Interferers) unit.Metres {
	radius, _ = around.Adapt(radius, c.Budget(l)-c.Budget(reference), Rules{})
	return radius
}
