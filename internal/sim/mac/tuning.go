package mac

import (
	"time"

	"cpsd/unit"
)

// The position receiver.
const (
	// velocityError is the standard deviation of a Doppler velocity, east and north
	// alike. Speed and track both come from it, so the track is noise at rest.
	// Assumed, and not measured on a receiver.
	velocityError unit.MetresPerSecond = 0.15
)

// DCC: the adaptive approach of ETSI TS 102 687 V1.2.1, table 3 and annex B.
// Loads and duty cycles are shares of the time.
const (
	dccPeriod                = 200 * time.Millisecond
	dccAlpha, dccBeta        = 0.016, 0.0012
	dccTargetLoad            = 0.68
	dccMinDuty, dccMaxDuty   = 0.0006, 0.03
	dccMaxFall, dccMaxRise   = 0.00025, 0.0005 // of the duty cycle, in one period
	dccMinPause, dccMaxPause = 25 * time.Millisecond, time.Second
)

// AMAC and VDDCP. The paper gives no parameters for them.
const (
	// maxFailedCycles is how many cycles in a row a slot may miss the target before
	// it is given up. Tuned: the original rule gives up at the first missing
	// acknowledgement, and keeps no slot under fading; more prolongs a collision.
	maxFailedCycles = 3
	// replanPeriod is how often the cycle's length is reviewed. Tuned: each change
	// makes all vehicles choose anew, and a stale length wastes slots or lacks them.
	replanPeriod = 5 * time.Second
	// The cycle has a slot for each vehicle within sizingRanges times the range, as
	// seen by the vehicle at sizingQuantile of the densities. Tuned: the least at
	// which almost no vehicle lacks a slot on our roads; more lowers every rate.
	sizingRanges, sizingQuantile = 3, 0.9
	// minRoadSlots is what a road with no traffic gets, so that a newcomer can send.
	minRoadSlots = 1
)

// OCPS.
const (
	// signalMapPeriod is how often the oracle updates the mean powers. Paper,
	// section III: control packets go every 100 slots.
	signalMapPeriod = 250 * time.Millisecond
	// ocpsWindow is how often K is adapted. Paper, section III.
	ocpsWindow = 2500 * time.Millisecond
	// ocpsMinFrames is the fewest frames from which K is adapted. Tuned: fewer
	// follow noise, and more slow the controller down in a jam.
	ocpsMinFrames = 20
	// K is regulated on the links longer than outerLinks times their range, which
	// fare worst, to lossShare of the loss that their target allows. Tuned: at a
	// share of 1 half of them would miss the target, and a lower one costs rate.
	outerLinks, lossShare = 5.0 / 6, 0.6
	// K moves by ocpsGain for an error as large as the set point, and by at most
	// ocpsMaxStep in a window. Tuned: speed against overshoot.
	ocpsGain, ocpsMaxStep unit.DB = 1, 3
	// initialShare is the share of a link's interference budget that one interferer
	// may take under the first K. Tuned: early rate against early reliability.
	initialShare = 1.2
	// K stays within these dB below and above its first value. Tuned: the floor
	// keeps a receiver that others protect from giving up its own region, and the
	// ceiling keeps a hopeless link from silencing all others.
	ocpsMaxFall, ocpsMaxRise = 5, 12
)

// iOrder, and the planner that it shares with OCPS.
const (
	// iorderMapPeriod is how often iOrder updates the mean powers. Derived: under
	// 2 m of driving.
	iorderMapPeriod = 50 * time.Millisecond
	// minTolerance is the least interference, as a share of the noise, that a link
	// is taken to tolerate. Tuned: at zero, a link that noise alone defeats would
	// silence every other sender.
	minTolerance = 0.25
)

// maxQueueAge is how long a frame waits under CPS before it is dropped. The other
// MACs keep theirs until the next replaces it, so this is beyond any period.
const maxQueueAge = time.Minute

// queuedPerStream sizes the queue under CPS. A stream holds one frame, but for urgent
// ones beyond the rate limit, which get the rest. Tuned: each costs 2 kB in every vehicle.
const queuedPerStream = 2
