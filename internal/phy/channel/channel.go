// Package channel owns the radio channel that the simulator and the hwsim medium
// share: path loss, fading, shadowing, and the thresholds of reception and of
// carrier sense. It keeps no clock and draws no random number of its own.
package channel

import (
	"fmt"
	"math"

	"cpsd/unit"
)

// Params describe a channel. Start from Reference.
type Params struct {
	Power unit.DBm `json:"power_dbm"`
	Noise unit.DBm `json:"noise_dbm"`
	// The exponents of path loss hold under 10 m, under 100 m, and beyond.
	NearExponent float64 `json:"near_exponent"`
	MidExponent  float64 `json:"mid_exponent"`
	FarExponent  float64 `json:"far_exponent"`
	// Fading is Nakagami: m is 3 under 50 m, 1.5 up to 150 m, and then 1.
	Fading bool `json:"fading"`
	// SINR is the least at which a frame is decoded. It is measured against the
	// peak of the summed interference while the frame lasts.
	SINR unit.DB `json:"sinr_db"`
	// A card defers to a frame of SenseFrame whose preamble it received, and to any
	// power of SenseEnergy.
	SenseFrame  unit.DBm `json:"sense_frame_dbm"`
	SenseEnergy unit.DBm `json:"sense_energy_dbm"`
}

// Check reports the first parameter that is out of bounds.
func (p Params) Check() error {
	for _, b := range []struct {
		name             string
		value, low, high float64
	}{
		{"power in dBm", float64(p.Power), -20, 44},
		{"noise in dBm", float64(p.Noise), -120, -50},
		{"near exponent", p.NearExponent, 1, 8},
		{"mid exponent", p.MidExponent, 1, 8},
		{"far exponent", p.FarExponent, 1, 8},
		{"SINR threshold in dB", float64(p.SINR), 0, 40},
		{"carrier-sense threshold for a frame in dBm", float64(p.SenseFrame), -120, 0},
		{"carrier-sense threshold for energy in dBm", float64(p.SenseEnergy), -120, 0},
	} {
		if !(b.value >= b.low && b.value <= b.high) {
			return fmt.Errorf("the %s is %g: give %g to %g", b.name, b.value, b.low, b.high)
		}
	}
	return nil
}

// Loss is the mean path loss over a distance.
func (p Params) Loss(d unit.Metres) unit.DB {
	decades := math.Log10(max(float64(d), 1))
	return unit.DB(lossAtOneMetre + 10*(p.NearExponent*min(decades, 1)+
		p.MidExponent*min(max(decades-1, 0), 1)+
		p.FarExponent*max(decades-2, 0)))
}

// A Channel is Params, tabulated for speed. It never changes, and is safe for
// concurrent use.
type Channel struct {
	noise, senseFrame, senseEnergy unit.Milliwatts
	sinr                           float64
	fading                         *fadingTables
	mean                           [int(Horizon) * cellsPerMetre]float32
}

// New returns the channel that p describes.
func New(p Params) (*Channel, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	c := &Channel{
		noise: p.Noise.Milliwatts(), sinr: p.SINR.Ratio(),
		senseFrame: p.SenseFrame.Milliwatts(), senseEnergy: p.SenseEnergy.Milliwatts(),
		fading: steady(),
	}
	if p.Fading {
		c.fading = nakagami()
	}
	for i := range c.mean {
		d := (unit.Metres(i) + 0.5) / cellsPerMetre
		c.mean[i] = float32((p.Power - unit.DBm(p.Loss(d))).Milliwatts())
	}
	return c, nil
}

// Noise is the receiver's noise power.
func (c *Channel) Noise() unit.Milliwatts { return c.noise }

// Mean is the power that arrives over a distance, before fading.
func (c *Channel) Mean(d unit.Metres) unit.Milliwatts {
	if i := uint(int(d * cellsPerMetre)); i < uint(len(c.mean)) {
		return unit.Milliwatts(c.mean[i])
	}
	return 0
}

// Tolerance is the most interference under which a frame of that power is
// decoded. It is negative if noise alone defeats the frame.
func (c *Channel) Tolerance(signal unit.Milliwatts) unit.Milliwatts {
	return signal/unit.Milliwatts(c.sinr) - c.noise
}

// Decodes says whether a frame survives the peak of its summed interference.
func (c *Channel) Decodes(signal, interference unit.Milliwatts) bool {
	return interference <= c.Tolerance(signal)
}

// SensesFrame says whether a card defers to a frame whose preamble it received.
func (c *Channel) SensesFrame(signal unit.Milliwatts) bool { return signal >= c.senseFrame }

// SensesEnergy says whether a card defers to power in which it found no frame.
func (c *Channel) SensesEnergy(power unit.Milliwatts) bool { return power >= c.senseEnergy }

// Sensitivity is the least power that a card can decode or sense.
func (c *Channel) Sensitivity() unit.Milliwatts {
	return min(c.noise*unit.Milliwatts(c.sinr), c.senseFrame, c.senseEnergy)
}

// Farthest is the distance beyond which no frame arrives with that power, even
// with the best fade.
func (c *Channel) Farthest(power unit.Milliwatts) unit.Metres {
	d := Horizon - 1
	for d > 1 && c.Faded(d, math.MaxUint64) < power {
		d--
	}
	return d + 1
}
