package link

import "time"

// Counting frames.
const (
	// minFrameTime is less than the airtime of any 802.11p frame with its AIFS. A
	// count that rises faster than that is from a restart.
	minFrameTime = 100 * time.Microsecond
	// maxEarly is the most frames that are carried over to the next sample, when
	// they were heard before a count included them. Derived: it is more than a
	// daemon sends between making a record and sending it.
	maxEarly = 128
	// recentFrames is how many of the last frames' times are kept, to tell which
	// came after a count. Derived: a power of two above the 20 slots by which a
	// daemon's count lags its record.
	recentFrames = 32
)

// A link's history.
const (
	// z gives 95% confidence on two sides (the normal distribution's quantile).
	z = 1.96
	// zChange is the like for spotting a change of ratio. Tuned: the test runs at
	// every sample, so a lower value reacts sooner and forgets by mistake.
	zChange = 3
	// fewFrames is the least number that says anything. It is also the least
	// with which a link counts in the results.
	fewFrames = 10
	// bucketTime is the least time that a bucket spans. Tuned: shorter buckets
	// date a change better, and more of them are needed.
	bucketTime = time.Second
	// enoughFrames is how many frames count. Derived: they give a ratio of 90% to
	// about 3 points.
	enoughFrames = 300
	// usualWindow is the time in which they must have been sent. Derived: it is
	// enoughFrames at 10 Hz.
	usualWindow = 30 * time.Second
	// maxAge is how long frames are kept for a link that is near its target.
	// Derived: at 10 Hz they tell 89% from 90%.
	maxAge = 10 * time.Minute
)

// Telling obstruction from interference.
const (
	// signalFrames is how many frames the mean signal spans. Tuned: more even out
	// the fading, and follow a corner later.
	signalFrames = 4
	// silentFrames is how many must be lost in a row for a link to be silent. Tuned:
	// fewer find a wall sooner, and take a clash of claims for one.
	silentFrames = 8
)

// Memory is how long a link may be out of range and keep its state. The paper
// finds interference to be correlated for that long (IV-B).
const Memory = 2 * time.Second

// Pooling the evidence of like links.
const (
	// MaxPools is the most requirements that a receiver reports on. Tuned: each
	// takes 8 bytes of a beacon.
	MaxPools = 3
	// minLength is the share of its range below which a link is not pooled.
	// Tuned: shorter links add frames, but say little about far interferers.
	minLength = 0.75
	// Of a round's evidence, the share keepPlenty is kept for the next round if it
	// has more than plenty expected losses, and otherwise keepScarce. Tuned: to
	// keep more steadies the radius, and slows it down.
	plenty     = 3.0
	keepPlenty = 0.25
	keepScarce = 0.7
)

// margin is the share of the losses that the target allows at which a single link
// is held. Tuned: a link held exactly at its target would miss it half of the
// time; a lower value costs slots.
const margin = 0.9

// onamaMargin is the like for a pool under ONAMA. Tuned in the same way.
const onamaMargin = 0.73

// Edge links: those that spend their whole encounter near the full range.
const (
	// encounterWindow is the seconds over which an encounter is judged. Tuned:
	// velocities say little about a longer time.
	encounterWindow = 40.0
	// A link's radius grows by the share edgeWidening as its Encounter.Edge
	// goes from edgeBegins to edgeFull. Tuned: more protects edge links, and costs slots.
	edgeWidening = 0.24
	edgeBegins   = 0.3
	edgeFull     = 0.8
	// That share falls to crowdedWidening from fewLinks to manyLinks of one sender. Tuned: among many
	// senders, interference differs less from link to link, so a wide margin buys little and costs 5% of the news.
	crowdedWidening     = 0.11
	fewLinks, manyLinks = 50, 90

	// A link's risk is the cube of its Encounter.Edge. It misses its target
	// with a chance of about 0.4 times that, so usualRisk leaves 99.2% at target.
	// Tuned, like the set point.
	usualRisk = 0.021
	// That chance goes with about the fourth power of the losses allowed. Tuned.
	riskPower = 0.25
	// minLossFactor is the least EdgeShare.LossFactor. Tuned: a lower one protects
	// more edge links, and costs slots.
	minLossFactor = 0.6
	// priorLinks of the usual risk are added to those seen. Tuned: more steady
	// the factor among few links, and hide a real difference.
	priorLinks = 10
	// edgeMemory is the time in which a round's weight falls to 1/e. Tuned like priorLinks.
	edgeMemory = 10 * time.Second
)
