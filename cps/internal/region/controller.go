package region

import (
	"cpsd/cps/internal/radio"
	"cpsd/unit"
)

const (
	// smoothing is the paper's c, as its authors set it in ns-3.
	smoothing = 0.4
	// gain damps the paper's step, which would settle in one round if a new
	// radius took effect at once.
	gain = 0.8
	// maxChange bounds a step either way.
	maxChange unit.DB = 7
	// leastDelivery keeps the inverse of f finite.
	leastDelivery = 0.05
)

// A Controller is the paper's minimum-variance regulator for one link.
type Controller struct {
	// y is the smoothed delivery ratio, less the set point.
	y float64
}

// Step takes a measured delivery ratio, and returns the paper's ΔI: the change
// in noise and interference that brings the link to the set point.
func (c *Controller) Step(f radio.Model, delivery, setPoint float64) unit.DB {
	delivery = max(delivery, leastDelivery)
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
