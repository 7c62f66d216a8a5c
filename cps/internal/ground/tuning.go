package ground

import "time"

// The grid. Lengths are in metres.
const (
	// cellSize is about the error of a position. Tuned: smaller cells follow narrow
	// streets better, and each path costs more time.
	cellSize = 5.0
	// side is the cells along one side. Derived: they span the reach of a region
	// either way, at the default range, and an index fits 16 bits.
	side      = 256
	halfWidth = side / 2 * cellSize
	// moveAfter is how far the node drives before the grid follows. Tuned: each move draws the map anew.
	moveAfter = 120
)

// wallWeights are the metres of open ground that a metre of wall counts for. A learnt wall counts
// less, as it may be a car park. Tuned: a higher one frees more slots, and suffers more from
// signal that goes round corners.
var wallWeights = [...]float64{Learnt: 5, Mapped: 12}

// Doubting walls.
const (
	// wallDoubt is the metres of wall that are put down to wrong positions. Derived: one cell.
	wallDoubt = cellSize
	// While links are strained, trust falls to 1/e in distrustTime, down to minTrust.
	// Tuned: sooner mends a wrong belief sooner, and gives up slots for passing faults.
	distrustTime = 3 * time.Second
	minTrust     = 0.01
)

// Learning.
const (
	// minUnheard is the share of the near vehicles that must be unheard, for the node to
	// believe in walls. Tuned: a lower one starts sooner, and more often for a lorry.
	minUnheard = 0.05
	// memory is how long it then does, and the time in which trust comes back and a map's
	// faults are forgiven. Tuned: longer spans more of a quiet street, and of open country.
	memory = time.Minute
	// Ground stays open for so many times fadeEvery: where a vehicle drove, where a beacon
	// passed, and where a vehicle is straightFor seconds on or back if it keeps its course.
	// Tuned: longer knows quiet streets better, and keeps mistakes longer.
	fadeEvery                          = 2 * time.Second
	drivenLife, heardLife, guessedLife = 60, 15, 5
	straightFor                        = 3.0
)

// Judging a map.
const (
	// A map is wrong if vehicles spend more than the share maxIndoors of their time in its
	// buildings, plus indoorsByChance seconds. Tuned: less also rejects a sound map for its underpasses.
	maxIndoors, indoorsByChance = 0.08, 10.0
	// farFromMap is the metres from its nearest building at which it is of another place.
	farFromMap = 5000
	// maxBuilding is the widest building that is sure to be drawn, in metres.
	maxBuilding = 500
)

// Coupling.
const (
	// Courses are followed for so many steps. Tuned: they must give time to claim another
	// slot before a corner, and more of them make more conflicts.
	steps, stepSeconds = 5, 1.25
	// rangeMargin is the metres added to a range, for wrong positions and a changed speed. Tuned.
	rangeMargin = 15
	// farRanges is the way, in ranges, beyond which a vehicle does not matter. Derived: the largest radius.
	farRanges = 5
	// lookEvery is the least time between two looks at the vehicles that are not near, and at
	// who is coupled. Tuned: it trades processor time for knowing of a corner sooner.
	lookEvery = time.Second
)

// Junctions.
const (
	// listenRanges is about how far a beacon carries, in ranges.
	listenRanges = 1.4
	// sampledListeners is how many of those within it are asked. Tuned: each pair of them costs a path.
	sampledListeners = 12
)
