package table

import (
	"time"

	"cpsd/unit"
)

// Limits.
const (
	// Limit is the most vehicles in a table. Derived: twice what ONAMA must know
	// of a standing jam on six lanes.
	Limit = 2048
	// maxFollowed is the most vehicles that are searched for leaders. It bounds
	// work that grows with its square.
	maxFollowed = 512
	// maxRecordBytes is the longest record that is taken. Derived: it holds three
	// bitmaps of the longest cycle.
	maxRecordBytes = 850
	// A beacon cannot be heard from beyond maxHearing, or maxHearingRanges times
	// our range if that is more: one of the two positions is then wrong. Tuned:
	// lower values catch smaller faults, and mistrust real links on open ground.
	maxHearing       unit.Metres = 2000
	maxHearingRanges unit.Metres = 10
	// maxRelayDistance is the farthest position that an envelope can encode, rounded down.
	maxRelayDistance unit.Metres = 8000
)

// Keeping records.
const (
	// nearRanges is the distance, in ranges, within which a vehicle is filtered
	// and its link measured. Tuned: more finds links sooner, and costs processor time.
	nearRanges = 1.3
	// A record lasts baseLife plus lifeIntervals of its vehicle's beacon intervals.
	// Tuned: longer rides out lost beacons, and leaves a gone vehicle's slots unused.
	baseLife      = 2 * time.Second
	lifeIntervals = 2.5
	// walledLife is how much longer it lasts behind a wall, where news passes only at
	// crossings. Tuned in the same way.
	walledLife = 4 * time.Second
	// sweepEvery is the time between two searches for expired records. Tuned: it
	// trades processor time for prompt forgetting.
	sweepEvery = 500 * time.Millisecond
)

// Ranking records for relaying. Costs are in repeats: see Vehicle.Repeats. All
// are tuned, and trade news of near vehicles against news of far ones.
const (
	// directRanges is about how far a vehicle's own beacon carries, in ranges.
	// Up to there a relay is no less useful for being farther away.
	directRanges = 1.4
	// distanceCost is how far a record at the horizon ranks behind a near one.
	distanceCost = 3.0
	// newClaimsBonus is how far a record with pending claims ranks ahead.
	newClaimsBonus = 0.8
	// minOverlap is what even a far beacon counts for as a repeat.
	minOverlap = 0.1
)

// partedClearance is how far from a conflict a vehicle counts that walls part from the node. Tuned:
// a lower one packs more vehicles into a slot, and they meet at corners more often.
const partedClearance unit.Metres = 100
