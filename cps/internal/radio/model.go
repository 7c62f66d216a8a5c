// Package radio owns what a node believes about the air: the paper's function f
// from SINR to delivery ratio, and a law of path loss fitted to the signal
// strengths that it hears. Neither need be right. They give first radii and the
// size of the controller's steps, and measured delivery does the rest.
package radio

import (
	"math"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// shape is that of the Weibull fading that f assumes: between Rayleigh's 1 and
// the 2 or more of a strong line of sight.
const shape = 1.4

// meanLogFade is how far the mean of a faded signal in decibels lies below the
// Weibull scale: Euler's constant in decibels, over the shape.
const meanLogFade unit.DB = 2.507 / shape

// A Model is f for one bit rate. Its SINR is that of the Weibull scale, which is
// within half a decibel of the mean power.
type Model struct {
	// Noise is that of a card with a noise figure of 7 dB.
	Noise unit.Milliwatts
	// threshold is the SINR at which a frame is just decoded.
	threshold float64
}

// NewModel returns the model for a width and a rate.
func NewModel(mode ofdm.Mode) Model {
	// 802.11's least sensitivities, above that of the lowest rate.
	steps := [8]unit.DB{0, 1, 3, 5, 8, 12, 16, 17}
	const lowest unit.DB = 3.5
	m := Model{Noise: unit.DBm(-174+7).Milliwatts() * unit.Milliwatts(mode.Width) * 1e6}
	for i, rate := range ofdm.Rates(mode.Width) {
		if rate == mode.Rate {
			m.threshold = (lowest + steps[i]).Ratio()
		}
	}
	return m
}

// Delivery is f: the delivery ratio at a linear SINR.
func (m Model) Delivery(sinr float64) float64 { return math.Exp(-math.Pow(m.threshold/sinr, shape)) }

// SINR is the inverse of Delivery.
func (m Model) SINR(delivery float64) float64 {
	return m.threshold * math.Pow(-math.Log(delivery), -1/shape)
}

// Slope is the derivative of f at a delivery ratio, for each decibel.
func (Model) Slope(delivery float64) float64 {
	return -delivery * math.Log(delivery) * shape * math.Ln10 / 10
}
