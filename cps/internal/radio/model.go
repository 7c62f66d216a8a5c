// Package radio owns a node's model of the channel: the function f from SINR to
// delivery ratio (the paper's section IV-A), and a law of path loss fitted to
// received signal strengths. Both may be rough. They only set the first radii
// and the size of the controller's steps, and measured delivery corrects them.
package radio

import (
	"math"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// A Model is f for one bit rate. Its SINR is that of the Weibull scale, which is
// within half a decibel of the mean power.
type Model struct {
	// Noise is the power of the noise over the channel's width.
	Noise unit.Milliwatts
	// threshold is the SINR at which a frame is just decoded.
	threshold float64
}

// NewModel returns the model for a width and a rate.
func NewModel(mode ofdm.Mode) Model {
	m := Model{Noise: unit.DBm(thermalNoise+noiseFigure).Milliwatts() * unit.Milliwatts(mode.Width) * 1e6}
	for i, rate := range ofdm.Rates(mode.Width) {
		if rate == mode.Rate {
			m.threshold = (lowestThreshold + thresholdSteps[i]).Ratio()
		}
	}
	return m
}

// Delivery is f: the delivery ratio at a linear SINR.
func (m Model) Delivery(sinr float64) float64 {
	return math.Exp(-math.Pow(m.threshold/sinr, fadingShape))
}

// SINR is the inverse of Delivery.
func (m Model) SINR(delivery float64) float64 {
	return m.threshold * math.Pow(-math.Log(delivery), -1/fadingShape)
}

// Slope is the derivative of f at a delivery ratio, per decibel of SINR.
func (Model) Slope(delivery float64) float64 {
	return -delivery * math.Log(delivery) * fadingShape * math.Ln10 / 10
}
