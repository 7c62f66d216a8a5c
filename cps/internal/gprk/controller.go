package gprk

import (
	"cpsd/cps/internal/radio"
	"cpsd/unit"
)

// A Controller is the paper's minimum-variance regulator for one link (section IV-A).
type Controller struct {
	// y is the smoothed delivery ratio, less the set point.
	y float64
}

// Step takes a measured delivery ratio, and returns the paper's ΔI: the change
// in noise and interference that brings the link to the set point.
func (c *Controller) Step(f radio.Model, delivery, setPoint float64) unit.DB {
	delivery = max(delivery, minDelivery)
	last := c.y
	c.y = smoothing*last + (1-smoothing)*(delivery-setPoint)

	// The paper's a(t) is a secant of f. Near and above the set point, where
	// that is 0/0 or flat, the tangent serves.
	a := f.Slope(setPoint)
	if delivery < setPoint-1e-3 {
		a = (setPoint - delivery) / float64(unit.Decibels(f.SINR(setPoint)/f.SINR(delivery)))
	}
	change := unit.DB(gain * ((1+smoothing)*c.y - smoothing*last) / ((1 - smoothing) * a))
	return min(max(change, -maxChange), maxChange)
}
