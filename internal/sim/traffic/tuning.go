package traffic

import (
	"time"

	"cpsd/unit"
)

// The limits of any source. Input past them is refused. Each is far above what
// real traffic needs, and bounds the memory or the error that bad input can cause.
const (
	// MaxVehicles is the most at one time: 70 times the city scenario.
	MaxVehicles = 100_000
	// MaxStep is the longest time between a vehicle's steps. Over more, a straight line says
	// nothing of where it drove.
	MaxStep = time.Minute
	// maxEmpty is the longest time that a trace may leave out, with nobody on the road.
	maxEmpty = 24 * time.Hour
	// maxNS2Time and maxNS2Commands bound ns-2 mobility, which is held in memory.
	maxNS2Time, maxNS2Commands = 7 * 24 * time.Hour, 10_000_000
	// maxIDBytes bounds a vehicle's id.
	maxIDBytes = 256
	// maxCoordinate, in metres, admits any map projection of the Earth.
	maxCoordinate = 1e8
	// maxExtent bounds a trace in degrees. Derived: that far from its first
	// position, the plane is short by 0.3%.
	maxExtent unit.Metres = 500_000
	// maxSeconds admits Unix times, and keeps the difference of two within a time.Duration.
	maxSeconds = 4e9
	// maxDepth bounds the nesting of XML elements. SUMO writes three or four levels.
	maxDepth = 16
	// maxTagBytes bounds one tag, comment, run of text or row, which its decoder holds whole.
	maxTagBytes = 1 << 20
	// maxMessageBytes bounds a TraCI message. Derived: it holds the ids of MaxVehicles.
	maxMessageBytes = 32 << 20
)

// Reading a trace.
const (
	// The most steps, and vehicles in all steps, that are read ahead to detect the
	// units. Tuned: evidence against memory.
	lookaheadSteps, lookaheadVehicles = 100_000, 20_000
	// checkBytes is how much text is checked even if the run needs less. Tuned: it
	// finds faults early, for a few seconds' work.
	checkBytes = 64 << 20
	// signatureBytes reaches the last signature, which is tar's.
	signatureBytes = 262
	// headBytes is how much text is looked at to tell the format, and titleLines how far
	// down a table's header may stand.
	headBytes, titleLines = 64 << 10, 200
	// provingMetres is how much driving settles the units. Tuned: more than a standing vehicle creeps.
	provingMetres = 5
	// speedMisfit is the factor by which a move in metres may differ from its speeds. It admits km/h.
	speedMisfit = 5
	// coarseDecimals is a number of decimals too small for degrees. Derived: three
	// give a position only to 100 m.
	coarseDecimals = 3
)

// Telling a jump from a drive. Tuned: a jump that is missed makes false links, and a
// drive that is taken for one restarts a node.
const (
	// topSpeed is the most that a vehicle drives unless its trace says more, in m/s: 360 km/h.
	topSpeed = 100
	// topAcceleration is the mean of hard speeding up and braking, in m/s².
	topAcceleration = 5
	// jumpSlack, in metres, admits a change of lane, and a junction that has no lanes inside.
	jumpSlack = 50
)

// Running SUMO.
const (
	// finestStep is the shortest step that is read. Derived: a vehicle takes a fix
	// no more often.
	finestStep = 100 * time.Millisecond
	// vehiclesPerRequest keeps each message far below maxMessageBytes.
	vehiclesPerRequest = 1000
	// answerTimeout is how long SUMO may take over one answer, and exitTimeout over
	// finishing its output files. Tuned: the first answer waits for a network to
	// load, and a SUMO that hangs is noticed only after this time.
	answerTimeout, exitTimeout = 10 * time.Minute, 10 * time.Second
	// dialInterval is the pause between tries at SUMO's port.
	dialInterval = 20 * time.Millisecond
	// stderrBytes is how much of the end of SUMO's standard error is kept for a message.
	stderrBytes = 2048
	// maxWarningKinds is how many kinds of SUMO's warnings are shown.
	maxWarningKinds = 20
	// maxPathDepth is more folders than any output of SUMO lies below the root.
	maxPathDepth = 64
)

// The built-in roads. Their numbers are chosen as plausible, and are not measured.
const (
	// sceneLength is how long one lasts unless a duration is given.
	sceneLength = time.Minute
	// sceneStep is the time between its steps.
	sceneStep = 500 * time.Millisecond

	// laneWidth is SUMO's default.
	laneWidth unit.Metres = 3.2

	// The town has a street every blockPitch, that is streetWidth from wall to wall.
	blockPitch, streetWidth, maxTownSide unit.Metres = 200, 24, 20_000

	lanesEachWay = 3
	// carLength is the least distance from one vehicle to the next, in metres.
	carLength = 6.0
	// acceleration is that with which a vehicle leaves a queue or brakes for one, in m/s².
	acceleration = 2.0
	// Each vehicle drifts forward and back by up to maxSway metres, once in
	// swayPeriod seconds, so that the lengths of links change.
	maxSway, swayPeriod = 3.0, 20.0
)

// The named roads. The first three hold about 40, 250 and 680 vehicles.
var (
	rural    = roadSize{length: 3000, perKm: 13.3, speed: 31}
	highway  = roadSize{length: 3000, perKm: 83.3, speed: 29}
	jam      = roadSize{length: 2000, perKm: 340, speed: 6}
	crossing = roadSize{length: 2000, perKm: 80, speed: 14}
	town     = roadSize{length: 1200, perKm: 20, speed: 11}
)
