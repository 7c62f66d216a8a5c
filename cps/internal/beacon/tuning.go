package beacon

import "time"

// The time between a node's beacons.
const (
	// minInterval is the shortest. Tuned: less spreads news sooner among few
	// vehicles, and costs airtime and processor time.
	minInterval = 200 * time.Millisecond
	// An interval has turnsEach turns for each vehicle within turnRanges, so that
	// those who share a turn are about four ranges apart. Beyond manyTurns it
	// grows a third as fast. Tuned: longer intervals lose fewer beacons, and
	// bring news later.
	turnsEach  = 0.8
	turnRanges = 3
	manyTurns  = 90
	// A node sends newcomerHaste times as often while it has no slot, and for its first
	// newcomerBeacons, so that it can soon replace first claims that were lost. Beyond manyTurns
	// it must take its slots from others, in jamBeacons. All that is only where settledShare of
	// the vehicles have claims, and not where a crowd starts together. Tuned:
	// more haste gives a first slot sooner, and fills the control slots.
	newcomerHaste   = 3
	newcomerBeacons = 8
	jamBeacons      = 12
	settledShare    = 0.9
	// junctionHaste is how much more often a node sends whose listeners are all hidden from
	// each other. Tuned: more takes news round corners sooner, and fills the control slots.
	junctionHaste = 6.0
	// spread is the share of the interval by which a turn may be early or late.
	// Tuned: more gives more turns to choose from, and less regular news.
	spread = 0.25
)

// Choosing a turn.
const (
	// harmlessRanges is the distance beyond which another user of a turn does no
	// harm. Derived: about the reach of a region.
	harmlessRanges = 4
	// turnChance is the weight of chance against distance. Tuned: it keeps
	// neighbours who choose at once from all picking the emptiest turn.
	turnChance = 4
	// contendRanges is the distance within which two beacons in one turn would
	// sense each other, so that one spills into a data slot. Tuned: more avoids
	// that, and delays more beacons.
	contendRanges = 1.7
)

// Discovery lasts until under the share fewNews of the records heard are of
// unknown vehicles, over about the last 1/newsWeight records. It lasts between
// minDiscovery and maxDiscovery. Tuned: a longer one gives fewer clashes at the
// start, and a later first frame.
const (
	minDiscovery = 250 * time.Millisecond
	maxDiscovery = 2500 * time.Millisecond
	fewNews      = 0.15
	newsWeight   = 1.0 / 40
)

// A record is relayed to the share relayBeyond of a reach outside its region,
// plus the way that its vehicle drives in relayLead. Tuned: more warns of
// conflicts sooner, and takes room from nearer records.
const (
	relayBeyond = 0.1
	relayLead   = 3 * time.Second
)

// MinBytes is the shortest beacon that is of use. Derived: it holds a header,
// feedback, a seal and a record with some claims.
const MinBytes = 200
