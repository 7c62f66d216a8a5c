package skew

import "time"

// The samples that a vote keeps. The paper assumes good clocks, and has no vote.
const (
	// maxSamples is in beacons. Tuned: more hold more neighbours, and take longer to count.
	maxSamples = 64
	// maxSampleAge must exceed the longest interval between a neighbour's beacons.
	maxSampleAge = 6 * time.Second
	// At most burstSamples are kept in each burstTime. Derived: maxSamples then
	// span 2 s, however many beacons arrive.
	burstSamples, burstTime = 4, 125 * time.Millisecond
	// minStepBack is the least fall in time that counts as a step of our clock. It
	// must exceed the most by which callers' readings can be out of order.
	minStepBack = time.Second
)

// The evidence that another clock needs. Tuned: less finds a bad clock sooner,
// and more often takes a busy medium or a stalled host for one.
const (
	minLateTime     = time.Second // for which beacons must be late
	minLateBeacons  = 5           // in a row, from one neighbour
	minCrowdBeacons = 12          // from all neighbours together
	minSideBeacons  = 3           // from a side, before it can silence us
	// offsetWindow is the time over which a neighbour's least lateness is its offset.
	offsetWindow = 800 * time.Millisecond
	// maxLateTolerances is the lateness, in tolerances, beyond which a beacon is
	// dropped whatever delayed it: 100 ms by default.
	maxLateTolerances = 200
)

const (
	// recountInterval is how long a verdict is cached. Tuned: processor time against delay.
	recountInterval = 100 * time.Millisecond
	// tieTimeout is how long the winner of a tie waits for the other side to yield.
	// Tuned: a longer one risks collisions for longer, and a shorter one silences both.
	tieTimeout = 4 * time.Second
)
