package selftest

import "time"

const (
	// roundSlots is the slots in a round, in one of which a station sends. The two
	// keep half a round apart. Tuned: fewer give more samples, and bear less clock error.
	roundSlots = 8
	// planAhead is how long before its slot a frame is given to the gate, and
	// settleTime how long after it the gate has surely sent or skipped it. Tuned:
	// longer ones bear a slower host, and send fewer frames.
	planAhead, settleTime = 5 * time.Millisecond, 100 * time.Millisecond
	// finishTime is how long a station sends its totals. Tuned: it lengthens the
	// test, and must let the other, which began later, finish and receive them.
	finishTime = time.Second
	// agreeTime is how long the cards agree on slot time. Tuned: it lengthens the test, and the bound
	// must have forgotten the cold start by its end.
	agreeTime = 6 * time.Second
	// maxBound is the bound above which the agreement gets a warning. Derived: cards without stamps do not keep it.
	maxBound = 300 * time.Microsecond
	// radioCheckInterval is the time between calls of Radio.Tend. Tuned: a shorter
	// one finds a stalled card sooner, and delays more probes.
	radioCheckInterval = 400 * time.Millisecond
	// maxSamples bounds the memory that a sender can make us use. At the shortest
	// slot it is four minutes of probes.
	maxSamples = 60_000
	// stampNeighbors is how many probes on each side tie a card's stamp to the host's
	// clock. Tuned: more bear a host that is often late, and less drift between the two.
	stampNeighbors = 12
	// stampJump is the difference between the two clocks beyond which one of them was
	// set, as by a reset of the card. Tuned: a host that is later than this is not corrected.
	stampJump = 50 * time.Millisecond
	// pairsEach is how many pairs are sent in each class, and minPairs how many must come.
	// Tuned: more lengthen the test by two rounds each, and steady the 90th percentile.
	pairsEach, minPairs = 40, 20
	// backoffTolerance is how far a measured wait may be from the voice class's. Tuned: it allows
	// for the stamps' error, and must stay under the 45 µs by which the video class waits longer at 20 MHz.
	backoffTolerance = 25 * time.Microsecond
	// maxMissedShare is the share of frames that may be skipped, or miss their slots.
	// Tuned: a lower one fails good cards, which another station's frame can hold back.
	maxMissedShare = 0.02
)
