package gprk

import "cpsd/unit"

// The controller.
const (
	// smoothing is the paper's c (IV-A), with the value of its authors' ns-3 code.
	smoothing = 0.4
	// gain damps the paper's step, which assumes that a new radius takes effect
	// at once. Tuned: a higher gain settles sooner, and overshoots.
	gain = 0.8
	// maxChange bounds one step either way. The authors' code caps it at +7 dB.
	maxChange unit.DB = 7
	// minDelivery is the lowest ratio that the controller takes. Derived: the
	// inverse of f is infinite at zero.
	minDelivery = 0.05
)

// minTolerable is the share of a link's budget that is always taken to be left
// for interference. Tuned: where noise takes nearly all, a lower share silences
// more vehicles for no gain.
const minTolerable = 0.25

// rim is the outer share of a disc's radius that the set cover need not hold.
// Tuned: it is less than a radius's error, and saves discs that differ by a lane.
const rim = 0.03
