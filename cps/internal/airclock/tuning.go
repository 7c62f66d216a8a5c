package airclock

import "time"

// What a measurement is worth.
const (
	// hostDoubt is how far a frame's time may be off without the card's stamps: ath9k holds
	// frames back by 250 to 500 µs. cardDoubt is the like for two nodes with stamps. Tuned: it
	// covers the error in relating each card's clock to its system's.
	hostDoubt = 300 * time.Microsecond
	cardDoubt = 40 * time.Microsecond
	// longestWait is the most that a beacon is taken to wait for the medium. Derived: two frames of 1500 bytes.
	longestWait = 5 * time.Millisecond
	// apart is the difference from which clocks are not steered together. Tuned: a lower
	// one jumps more often, and a higher one lets a wild clock pull further.
	apart = 150 * time.Microsecond
	// leastWaitCreep is by how much the least wait is forgotten with each beacon. Tuned.
	leastWaitCreep = 20 * time.Microsecond
	// The log holds so many beacons, and they are reported for reportAge. Tuned: more find
	// more in common, and an older one has drifted further.
	heardBeacons, ownBeacons = 32, 4
	reportAge                = time.Second
)

// A pace is how soon a difference is steered out of the offset, and of the rate. The
// rate takes no more of a difference than clip.
type pace struct{ offset, rate, clip time.Duration }

// The paces for measurements that are good to microseconds, and for the others. Tuned:
// shorter times follow sooner, and pass on more noise.
var (
	fine  = pace{150 * time.Millisecond, 1500 * time.Millisecond, 50 * time.Microsecond}
	rough = pace{time.Second, 6 * time.Second, 150 * time.Microsecond}
)

const (
	// downstreamShare is the most of the way that a node goes to one farther from the anchor. Tuned:
	// more keeps neighbours closer to each other, and further from the anchor.
	downstreamShare = 0.05
	// maxRate is the most by which two crystals differ. Derived: each is within 100 ppm.
	maxRate = 200e-6
	// rateMemory is the time in which a rate falls to 1/e. Tuned: without it, a group's common rate would wander.
	rateMemory = 5 * time.Minute
	// planAhead is how long before their time slots are planned, on average.
	planAhead = 38 * time.Millisecond
)

// Jumping.
const (
	// maxMisses in a row make a node jump to its own scale. Tuned: fewer mend a wild clock
	// sooner, and let it draw a small group along.
	maxMisses = 4
	// A node uses no slot for up to settleTime after a jump that is yet to be confirmed, and
	// mends it readily for youngTime. Tuned: each must span a few beacons.
	settleTime, youngTime = time.Second, 3 * time.Second
	// longestSlip is the most that such a jump can have gone wrong: a beacon's wait on a swamped channel.
	longestSlip = 100 * time.Millisecond
	// fresherBy is by how much a sender's news of an anchor must be newer, for the node to jump to it.
	// Tuned: a shorter time mends a split sooner, and follows two anchors that disagree by turns.
	fresherBy = time.Second
	// splitMemory is the least time between two new names. Tuned: one must have spread by then.
	splitMemory = 2 * time.Second
	// maxJump keeps differences of times from overflowing.
	maxJump = 100 * 365 * 24 * time.Hour
	// unprovenJump is the window in which admission takes a sealed beacon for new.
	unprovenJump = 100 * time.Millisecond
	// A lone node with a key is silent for suitTime while it waits for proof, once in
	// suitPause. Tuned: a longer wait spares more slots, and a replay can cause it.
	suitTime, suitPause = 2 * time.Second, 20 * time.Second
)

// Scales.
const (
	// A scale's low bits are drawn by chance, and the rest count its renamings.
	scaleChanceBits = 16
	maxGeneration   = 1<<24 - 1
	// That count also rises after firstPromotion in a group, and then at each doubling of that time,
	// up to seniorGeneration. Tuned: the first must come after a crowd's cold start.
	firstPromotion   = 3 * time.Second
	seniorGeneration = 10
	// groupMemory is how long a node counts as in a group, and upstreamMemory how long it keeps to
	// those nearer an anchor. Derived: each is above the longest time between two beacons.
	groupMemory, upstreamMemory = 10 * time.Second, 6500 * time.Millisecond
	// anchorMemory is how long a group keeps the anchors' scale with no news of one. It is not joined for
	// the last anchorMargin. Tuned: longer reaches further from an anchor, and drifts further under that name.
	anchorMemory, anchorMargin = 30 * time.Second, 5 * time.Second
)

// The bound covers the measurements of one or two boundSpans, and grows by boundDrift
// since the last. Tuned: a longer span covers more of a crowd, and forgets a bad start later.
const (
	boundSpan  = 2 * time.Second
	boundDrift = 100e-6
)

// Relating the card's clock to the system's. All are tuned: more frames and longer spans are
// more exact, and follow a change later.
const (
	stampSpan              = 500 * time.Millisecond
	stampSpans, levelSpans = 24, 8
	minStamps              = 8
	misfitFrames           = 32
	// A stamp that puts a frame more than longestHold before its arrival is odd. maxOddStamps in a row start afresh.
	longestHold  = 20 * time.Millisecond
	maxOddStamps = 3
)
