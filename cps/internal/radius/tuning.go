package radius

import (
	"time"

	"cpsd/unit"
)

// The bounds of a radius. It is never below the range.
const (
	// maxRanges is the largest radius, in ranges. Derived: a record can encode 5.1.
	maxRanges = 5
	// maxPairwise is the largest radius, in pairwise radii. Tuned: a vehicle
	// beyond it does little harm, so more would chase losses that no region mends.
	maxPairwise = 1.4
	// One round multiplies a radius by at most maxGrowth and at least minShrink.
	// Tuned: wider bounds adapt sooner, and upset more claims.
	maxGrowth = 1.25
	minShrink = 0.88
)

// The first radius.
const (
	// referenceDistance is the paper's D0 (IV-B): how near a neighbour must be for
	// its radius to be copied.
	referenceDistance unit.Metres = 30
	// crowdShare is the share of the pairwise radius that a crowd on one road
	// starts with. Tuned: more is reliable sooner, and delivers less meanwhile.
	crowdShare = 0.73
)

// The pooled controller.
const (
	// priorLosses are added to both the lost and the expected frames. Tuned: more
	// steady the radius where evidence is thin, and slow it down.
	priorLosses = 15.0
	// maxExpected caps one neighbour's evidence, in expected losses. Tuned: less
	// limits what a faulty neighbour can do, and discards honest evidence.
	maxExpected = 50
	// settling is how long after its start, besides two beacons, a node ignores
	// losses. Tuned: they come from clashing first claims, which no radius mends.
	settling = 2 * time.Second
	// A link is sheltered if its sender silences all vehicles within shelterRadii
	// radii of its receiver. It is then expected to lose shelteredLoss of what
	// others do. Tuned: this protects links at the end of the traffic, and costs slots.
	shelterRadii  = 1.4
	shelteredLoss = 0.1
)

// Walls.
const (
	// A link is obstructed if its signal would lose half of what its target allows on a quiet
	// channel, and deliver under quietDelivery. Tuned: a higher one calls more sound links obstructed.
	quietDelivery = 0.95
	// clearFade is the ratio (6 dB) by which a signal may fall short of the law, and have met
	// no wall. Derived: it is a third of what a building takes at least.
	clearFade = 4
	// strainedLosses is the multiple of the expected losses from which a pool is strained.
	// Tuned: a lower one doubts the walls sooner, and more often by chance.
	strainedLosses = 1.3
)

// A link with a radius of its own.
const (
	// maxRequests is the most such links at one receiver, and maxOwn the largest
	// radius that each may get, in its sender's. Tuned: more mends more links,
	// and silences more vehicles for them.
	maxRequests = 3
	maxOwn      = 1.3
	// ownAfter is how long a link must have been measured first. Tuned: a clash
	// of claims passes sooner, and a larger region would not have helped.
	ownAfter = 5 * time.Second
	// ownFrames is its controller's window, as in the code of the paper's authors.
	ownFrames = 20
	// ownDisc is how near to us, in ranges, a sender's disc must be centred to be
	// ours. Derived: a few times the error of a position.
	ownDisc = 0.1
)

// The sender region.
const (
	// foresight is how far past its next beacon a sender counts vehicles that
	// will come into range. Tuned: more protects them in time, and costs slots.
	foresight = time.Second
	// senseSNR is the mean signal over noise, as a ratio (4.5 dB), down to which
	// another sender is in the region. A card defers to a preamble from 4 dB on.
	// Tuned: a lower one makes fewer frames spill into the next slot, and costs slots.
	// A target that allows less than usualLoss lowers it in proportion.
	senseSNR, usualLoss = 2.8, 0.1
	// steadySpeed is the relative speed, in m/s, above which a link is transient.
	// Tuned: it parts traffic in one direction from oncoming traffic.
	steadySpeed = 10
)

// shorterLinks are the lengths, in ranges, between which radii are interpolated.
// Tuned: each costs one more run of the rules in every round.
var shorterLinks = [...]unit.Metres{0.6, 0.8}
