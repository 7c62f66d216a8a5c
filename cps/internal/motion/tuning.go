package motion

import "cpsd/unit"

// The driver model. The paper's section IV-B gives c. The others are from its
// source, Treiber and Kesting's Traffic Flow Dynamics.
const (
	standingGap    = 2    // s0, m
	comfortBraking = 1.5  // b, m/s²
	coolness       = 0.99 // c
	firstHeadway   = 1    // T, s, until it is learnt
)

// The limits of vehicles and drivers. Tuned: wider ones fit odder drivers, and
// let noise lead the filter farther astray.
const (
	maxSpeed               = 150    // m/s: above any train's
	maxBraking             = 9      // m/s²: what tyres can do
	minHeadway, maxHeadway = 0.5, 3 // T, s
	minAccel, maxAccel     = 0.5, 4 // a, m/s²
	firstAccel             = 0.7    // a, m/s², until it is learnt
	// Sigma points may lie outside those limits, but must stay positive.
	sigmaMinHeadway, sigmaMinAccel = 0.3, 0.4 // s, m/s²
)

// The process noise: the variance that a component gains in a second, in its unit
// squared. Tuned, by a search for the least error on SUMO's highway, jam and city
// together: more follows changes sooner, and less smooths more.
var (
	alongNoise = vector{iSpeed: 0.03, iResidual: 0.4, iDesired: 1, iHeadway: 0.01, iAccel: 0.01, iDist: 0.03}
	// driverVariance is the variance among drivers, with which a filter starts.
	driverVariance = vector{iResidual: 0.3, iDesired: 10, iHeadway: 0.1, iAccel: 0.25}
)

// The process noise across the lane, from the same search.
const (
	lateralNoise             = 0.04 // m²
	lateralSpeedNoise        = 0.06 // (m/s)², when the measurement has a track
	lateralSpeedNoiseNoTrack = 1    // (m/s)², when only positions show a turn
)

// How far the prediction trusts the driver model. Tuned: more trust foresees
// braking and speeding up, and errs more where the model does not apply.
const (
	horizon      = 4   // s: beyond it the prediction is a straight line
	maxStep      = 1.4 // s: the longest step of integration, about a driver's reaction time
	residualLife = 1.5 // s: the time constant with which an unexplained acceleration fades
	leaderWeight = 0.3 // of 1, since a leader's lane is a guess and its record is old
	// halfWeightSpeed is in m/s. The model counts for less at low speed, because it
	// knows no traffic lights, and would predict that every stopped car drives off.
	halfWeightSpeed = 12
)

// The errors of measurements.
const (
	minPosError     = 0.05    // m: keeps the covariance invertible under exact positions
	speedVar        = 0.04    // (m/s)² on each axis: a receiver's Doppler speed is good to 0.2 m/s
	unknownSpeedVar = 20 * 20 // (m/s)², when only a position is known: a usual road speed, squared
	// ReportError is the PosError for a neighbour's report. Tuned: it is far below a
	// receiver's error, because the sender has filtered its reports. They share most
	// of their error, so averaging them would only add lag.
	ReportError unit.Metres = 0.3
)

// When a measurement is more than noise. Tuned: lower values react sooner, and
// more often to noise.
const (
	turnThreshold      = 9  // standard deviations squared: a heading this far off is a turn
	manoeuvreThreshold = 16 // likewise: a position this far off is a manoeuvre
	// A position is rejected if it is off by more than driving explains, plus these.
	jumpDeviations = 6  // standard deviations
	jumpSlack      = 10 // m: a receiver's position steps as satellites come and go
	maxTrackAge    = 10 // s without a measurement, after which the filter starts afresh
)

// Lanes and turns, without a map. Tuned: looser values find more leaders and
// manoeuvres, and more false ones.
const (
	laneWidth           = 3.2             // m: narrow for a motorway, usual in town
	vehicleLength       = 5               // m
	maxLeaderDistance   = 120             // m: a vehicle farther ahead is no leader
	sameWayCos          = 0.94            // cos 20°, the most by which headings along one road differ
	walkingPace         = 1               // m/s: a lower velocity gives no heading
	minTurnSpeed        = 2 * walkingPace // m/s: keeps the noise in a heading well under 20°
	laneChange          = 0.8 * laneWidth // m sideways: a lane, less the filter's lag
	announcedSpeedError = 0.15            // m/s
)
