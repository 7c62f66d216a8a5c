package radio

import "cpsd/unit"

// The function f, which the paper does not give.
const (
	// fadingShape is the Weibull shape of the fading. Tuned: between Rayleigh's 1
	// and the 2 or more of a strong line of sight. A larger one makes f steeper.
	fadingShape = 1.4
	// meanLogFade is how far the mean of a faded signal in decibels lies below the
	// Weibull scale. Derived: Euler's constant in decibels, over the shape.
	meanLogFade unit.DB = 2.507 / fadingShape

	thermalNoise = -174 // dBm in 1 Hz: kT at 290 K
	noiseFigure  = 7    // dB, assumed of the card
	// lowestThreshold is the SINR assumed to just decode the lowest rate. A higher
	// one gives larger first radii.
	lowestThreshold unit.DB = 3.5
)

// thresholdSteps are the SINR that each rate needs above the lowest: the
// differences between 802.11's minimum sensitivities for OFDM.
var thresholdSteps = [8]unit.DB{0, 1, 3, 5, 8, 12, 16, 17}

// The fit of path loss.
const (
	// The distances that are fitted, in ranges. Tuned: a wider span has more frames,
	// but nearer ones follow another law, and of farther ones only the strong are decoded.
	MinFitDistance, maxFitDistance = 0.65, 1.15
	// fitFrames is how many frames the fit remembers. Tuned: more is steadier, and slower.
	fitFrames = 2000.0
	// The exponent lies between that of free space and one for dense buildings.
	minExponent, maxExponent = 2.0, 5.0

	// The fit starts from a prior. Tuned: a heavier one resists noise, and learns more slowly.
	priorExponent         = 4.0   // that of the two-ray ground model
	priorWeight           = 200.0 // of the exponent, in dB² of distance: that of about 400 frames
	priorSNR      unit.DB = 20    // at the range
	priorFrames           = 10    // the weight of priorSNR, in frames
)
