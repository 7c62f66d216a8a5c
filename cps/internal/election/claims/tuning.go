package claims

import "time"

// How full the cycle is, as the share of data slots that others close to the node.
const (
	// Below roomy, slots are plenty, and the node chooses them for quiet and for
	// a short wait. From crowded on, it chooses them for tight packing. Tuned:
	// lower values save slots sooner, and cost reliability and delay.
	roomy   = 0.6
	crowded = 0.9
)

// Claiming free slots.
const (
	// roomyNotice is the notice in a roomy cycle, where two vehicles seldom choose
	// the same slot at once. Derived: the time between two control slots.
	roomyNotice = 50 * time.Millisecond
	// cornerNotice is added among walls, for the news to pass a crossing. Tuned: more
	// avoids more clashes round corners, and leaves slots idle.
	cornerNotice = 600 * time.Millisecond
	// spareHz is the slots a second that a node keeps in a roomy cycle, whatever
	// it needs, so that a first frame waits for no claim. It is the paper's rate (VI-A).
	spareHz = 10
	// lookahead is the seconds for which a slot must stay free to be claimed.
	// Tuned: more makes claims last, and leaves fewer to choose from.
	lookahead = 5.0
	// minTrade is the least gain in waiting time, in periods, for which a claim is
	// traded for another. Tuned: less shortens the wait, and changes more claims.
	minTrade = 0.03
	// queueTime is how long a frame may take from the application to the gate.
	// Tuned: less shortens its wait, and risks missing the slot.
	queueTime = 200 * time.Microsecond
)

// Borrowing parts that nobody has claimed.
const (
	// borrowedLoad is how many vehicles in conflict borrow a free part, on average
	// and at most. Tuned: more brings more news in time, and more collisions.
	borrowedLoad = 0.4
	// maxTries is the most parts that are looked at for one. Tuned: each costs a pass over the table.
	maxTries = 8.0
)

// The size of a node's parts.
const (
	// partSlack is by how much the load may exceed what parts carry at spareHz,
	// before they are doubled. Tuned: more keeps parts small, and needs more claims.
	partSlack = 1.5
	// minRefit is the gain in number for which parts are made smaller. Tuned: a
	// lower one wastes less air, and gives up all claims more often.
	minRefit = 1.25
)

// A node's share while a neighbour is short of slots. All are tuned: higher
// values fill the cycle sooner, and less fairly.
const (
	// evenShares is how many even shares it may hold. A slot can serve more than
	// one of the vehicles in conflict with a node, so this is above 1.
	evenShares = 1.5
	// aboveMean is how many times its neighbours' mean it may hold, if that is more.
	aboveMean = 1.25
	// sharePerRound is how much of an even share it may add in one round. A crowd
	// that claimed all at once would choose without knowing of each other.
	sharePerRound = 0.4
)

// The weights in a slot's score. All are tuned, and trade against each other.
const (
	// wGap rewards even spacing, by the logarithm of gapGain.
	wGap = 4.5
	// wLife rewards a slot that stays free, for up to lifeSeconds.
	wLife       = 7.0
	lifeSeconds = 12.0
	// wTight punishes each reach of road left unused beside the nearest other holder.
	wTight = 2.0
	// wQuiet punishes the interference of a holder one reach away, in a roomy cycle.
	wQuiet = 8.0
	// wPrompt punishes a wait of one period, in a roomy cycle.
	wPrompt = 2.0
	// wDirection rewards a slot whose direction is the vehicle's.
	wDirection = 2.0
	// wChance keeps neighbours that know the same from choosing the same.
	wChance = 0.3
	// wRich rewards taking from a vehicle that has twice as many slots.
	wRich = 3.0
)

// The directions of slots. All are tuned: lower values part opposite traffic
// more strictly, and leave more slots unused.
const (
	// fullSpeed is the speed along a slot's direction, in m/s, that suits it fully.
	fullSpeed = 1.5
	// clearly is the value of along from which a vehicle drives a slot's way.
	clearly = 0.5
	// minDemand is the share of the neighbours that must want a direction's slots
	// for these to be left to them. One-way traffic thus uses all slots.
	minDemand = 0.05
)

// Taking slots from their owners. All are tuned: taking more readily is fairer,
// but each take leaves room unused until the news has spread.
const (
	// A record is heard directly up to heardRanges. Each range beyond takes it
	// about hopBeacons beacon intervals.
	heardRanges = 0.8
	hopBeacons  = 0.5
	// A slot is taken if that lowers the sum of the node's squared gaps gapRatio
	// times as much as it raises the owners'; or its mean gap meanRatio times as
	// much; or if each owner has maxSurplus slots more. Without the last, two
	// heavy senders would stay at 63 and 37%.
	gapRatio   = 2.2
	meanRatio  = 3.0
	maxSurplus = 12
	// From an owner with fewClaims or fewer, no slot is taken for the gaps alone.
	// Two takers who had not heard of each other would leave it far too few.
	fewClaims = 7
	// A node with under floorShare of what its neighbours have takes from any owner
	// that has two slots more, whatever that does to the gaps.
	floorShare = 0.9
	// A node with under poorShare of what its neighbours have prefers owners that
	// need at most poorNotices times the usual notice.
	poorShare   = 0.7
	poorNotices = 1.5
	// protected is how many of its best claims cannot be taken from an owner.
	protected = 4
	// maxOwners is the most vehicles from which one slot is taken. A dense spot
	// in a city is ringed by holders, and would starve if this were one.
	maxOwners = 2
)

// Bounds on the work of a round.
const (
	// A node with sampleAbove claims or more picks each new one from sampleSize
	// candidates, and not from all. So does one whose round has done the work of that
	// many choices among whole slots, which comes sooner among parts.
	sampleAbove = 32
	sampleSize  = 32
	// Among under fewVehicles, parts are always sampled, and have no overhang. Tuned: that
	// spares a slow machine a long round, and wastes a tenth of the air that short frames take.
	fewVehicles = 16
	// Of the claims on one slot, maxOnSlot are counted and maxCompared are
	// compared with each other. Real vehicles reuse a slot only a few times.
	maxOnSlot   = 32
	maxCompared = 8
)
