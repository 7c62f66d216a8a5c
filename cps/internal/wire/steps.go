package wire

import "math"

// The resolution of each quantity in a beacon. These are part of the format, and
// cannot be tuned: nodes in the field read beacons by them.
const (
	stepsPerDegree = 1e7 // ±180° in 32 bits
	stepsPerMetre  = 4   // ±8 km from the beacon's origin in 16 bits
	stepsPerMPS    = 16  // ±128 m/s in 12 bits
	stepsPerFrame  = 32  // weighted counts of up to 2048 frames in 16 bits
	stepsPerTarget = 200 // half a percent, in a byte
	rangeStep      = 2   // m: up to 510 m in a byte
	// A region's lengths are in parts of the sender's range, so that one byte
	// serves a laboratory and a motorway.
	centreSteps = 100 // ±1.27 ranges
	radiusSteps = 50  // up to 5.1 ranges
)

// defaultRequirement is that of a record which gives none.
var defaultRequirement = Requirement{Target: 0.9, Range: 150}

// quantize rounds v to a whole number from low to high.
func quantize(v float64, low, high int) int {
	return int(math.Round(min(max(v, float64(low)), float64(high))))
}
