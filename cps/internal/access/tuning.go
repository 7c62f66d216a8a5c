package access

import "time"

// Judging the load. A load is the share of the air that the vehicles within
// loadRanges offer, and these limits are for a target of 90%. They scale with
// the losses that the target allows.
const (
	// loadRanges is how far vehicles count, in ranges. Derived: about as far as
	// their beacons are heard with no relay.
	loadRanges = 1.4
	// overload is the load from which a node goes to slots without waiting for
	// measured losses. Tuned: a lower one reacts sooner, and schedules channels
	// that carrier sense would have served better.
	overload = 0.27
	// fullLoad is the load at which maxLosses are borne. Tuned: it is about where
	// carrier sense misses the target on open ground. A lower one keeps more links
	// at target, and delivers less news in time.
	fullLoad = 0.185
	// minLoad is the load down to which even the mean link must meet its target. Tuned:
	// a lower one trusts slots to mend more, and delays frames for nothing.
	minLoad = 0.08
	// relief is the share of the load at which slots were needed below which they
	// no longer are. Tuned: a higher one opens sooner, and may flap.
	relief = 0.75
)

// Judging the losses of a link of the full range, under open access.
const (
	// maxLosses is the share of the allowed losses that a pool bears. Tuned, and above 1:
	// a crowd that soon passes costs a link less than slots cost the news around it.
	maxLosses = 2.1
	// sureBy is by how many standard deviations they must be above that. Tuned: a
	// higher one reacts later, and less often to chance.
	sureBy = 3.0
	// meanLosses and meanSureBy are the like for the mean link, which loses far less than one of the
	// full range. Tuned: lower ones react sooner where a few vehicles crowd the air, and more often to chance.
	meanLosses, meanSureBy = 0.65, 2.0
)

const (
	// listenTime is how long a node listens after its start, before it sends at
	// once. Derived: the longest interval between the beacons of a small group.
	listenTime = 250 * time.Millisecond
	// reviewEvery is the time between two looks at the table. Tuned: it trades
	// processor time for a prompt reaction.
	reviewEvery = 200 * time.Millisecond
	// holdTime is how long slots are kept after the last reason for them. Tuned:
	// longer rides out lost beacons and pauses, and delays frames meanwhile.
	holdTime = 3 * time.Second
	// foresight is how long before a conflict a node starts to follow. Tuned: it
	// must be time enough to claim, and widens the area that is scheduled.
	foresight = 2 * time.Second
)
