package drive

import (
	"time"

	"cpsd/unit"
)

const (
	// binWidth is that of the simulator's bins of distance, and frames count up to maxDistance.
	binWidth, maxDistance unit.Metres = 25, 1000
	// A track runs straight between places up to maxFixGap apart, or maxBeaconGap if they are
	// from a neighbour's beacons. Tuned: more counts more frames, at distances that are less sure.
	maxFixGap, maxBeaconGap = 3 * time.Second, 10 * time.Second
	// A link's frames within one window count as one sample for confidence intervals, and share
	// one offset between the clocks. Tuned: a longer one allows for longer runs of losses, and
	// lets the clocks drift further: 0.1 ms at 50 ppm.
	window = 2 * time.Second
	// traceStep is the time between two positions of an exported trace. Tuned: detail against size.
	traceStep = time.Second
	// maxFrameRate bounds the frames a second that a neighbour's beacons are believed to count.
	// Derived: no card sends more at 10 MHz.
	maxFrameRate = 5000
	// z95 is the normal deviate of a 95% interval.
	z95 = 1.96
)

// Fitting the channel. All are tuned: they trade how closely the fit follows a short drive
// against how far chance can move it.
const (
	// Signals are pooled in ringsPerDecade rings of distance. One counts from minRingFrames, and
	// weighs most from fullRingFrames.
	ringsPerDecade, minRingFrames, fullRingFrames = 20, 20, 500
	// A parameter that is this far from its usual value costs as much as a full ring that is 1 dB off.
	powerSlack, exponentSlack, shadowSlack = 20.0, 2.0, 10.0
	// weakestShare of the frames that were heard lie at the card's sensitivity.
	weakestShare = 0.002
)
