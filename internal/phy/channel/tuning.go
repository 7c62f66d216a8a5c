package channel

import "cpsd/unit"

// Reference returns the channel of all our figures: 6 Mb/s in 10 MHz at 5.9 GHz.
// It is a model, and has not been checked against real cards. The carrier-sense
// thresholds are 802.11's for 10 MHz.
func Reference() Params {
	return Params{
		Power: 18, Noise: -97,
		NearExponent: 2, MidExponent: 2.1, FarExponent: 3.8,
		Fading: true, SINR: 6.5,
		SenseFrame: -85, SenseEnergy: -65,
	}
}

// lossAtOneMetre is in dB. Derived: free space at 5.9 GHz.
const lossAtOneMetre = 47.86

// shapes are Nakagami's m in each band of distance. They and the bands are part
// of the reference channel.
var shapes = [...]float64{3, 1.5, 1}

func band(d unit.Metres) int {
	switch {
	case d > 150:
		return 2
	case d >= 50:
		return 1
	}
	return 0
}

// Horizon is the distance from which a sender is ignored. Derived: on the
// reference channel it adds half a percent to the noise there.
const Horizon unit.Metres = 2000

// The sizes of the tables. Tuned: precision against room in the processor's cache.
const (
	cellsPerMetre = 4  // in the table of mean powers
	fadeBits      = 12 // a fade is one of 4096 equally likely gains
	// The probability of exceeding a power gain is tabulated up to maxGain, where
	// it is about 1e-7 at most.
	maxGain, cellsPerGain = 16, 256
)

// waves is the number of plane waves in a ShadowField. Tuned: their sum is close
// to Gaussian, and each costs time for every frame and receiver.
const waves = 16
