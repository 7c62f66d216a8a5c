package load

import (
	"slices"
	"time"

	"cpsd/unit"
)

// These define the built-in loads, and are stated with them in the manual.
const (
	// period is the mean time between two frames of a stream, and that between two checks for a CAM.
	period = 100 * time.Millisecond

	// paperBytes is the paper's frame. Its timer is assumed to wake up to paperLateness late.
	paperBytes    = 1500
	paperLateness = 2 * time.Millisecond

	// A CAM follows any of these changes. ETSI EN 302 637-2, section 6.1.3.
	camDistance    unit.Metres          = 4
	camTurn        unit.Degrees         = 4
	camSpeedChange unit.MetresPerSecond = 0.5
	camLongestGap                       = time.Second
	// camLateness is the most time from the check to the frame. Assumed.
	camLateness = 6 * time.Millisecond

	// A BSM is up to bsmJitter early or late, and one in bsmCertifiedEvery carries
	// a certificate, after SAE J2945/1. The sizes are those of 3GPP TR 37.885's first periodic model.
	bsmJitter                   = 5 * time.Millisecond
	bsmCertifiedEvery           = 5
	bsmBytes, bsmCertifiedBytes = 190, 300

	// Lists of objects follow 3GPP TR 37.885's first aperiodic model, cut to the sizes that fit one frame.
	objectLeastGap               = 50 * time.Millisecond
	objectStepBytes, objectSteps = 200, 7

	// A vehicle's warnings come at random, warningGap apart on average. Assumed.
	warningBytes = 400
	warningGap   = 20 * time.Second
)

// camBytes holds a CAM's sizes, each as often as it is drawn. Measured on a
// Volkswagen by Molina-Masegosa and others, 2020.
var camBytes = slices.Concat(
	slices.Repeat([]int{200}, 5), slices.Repeat([]int{300}, 4), slices.Repeat([]int{360}, 2), slices.Repeat([]int{455}, 2))

// The limits of a file of offers.
const (
	// MaxBytes is the most that 802.11 carries in a frame, less LLC/SNAP.
	MaxBytes = 2296
	// maxOffers bounds the memory that a file takes. Derived: 16 bytes each, and 45
	// minutes of 700 vehicles at 10 Hz.
	maxOffers = 20_000_000
	// maxStreams is how many names of streams a file may have. Each may hold a frame in each vehicle's queue.
	maxStreams = 16
	// maxVehicles is how many ids a file may have, and maxIDBytes how long each may be.
	maxVehicles, maxIDBytes = 1_000_000, 256
	// maxRowBytes is far beyond any row, and stops a quote that never closes.
	maxRowBytes = 64 << 10
	// maxMade is a year, the longest run.
	maxMade = 366 * 24 * time.Hour
)
