package plan

import "time"

// These are in slot time, which a test bed can stretch.
const (
	// Interval is how often Plan is to be called. Tuned: a shorter one costs
	// wakes, and a longer one leaves less of the horizon for a late call.
	Interval = 20 * time.Millisecond
	// horizon is how far ahead slots are planned: just under the 50 ms that cps.Node.Advance allows.
	horizon = 48 * time.Millisecond
	// MaxStepBack is the longest step back of the clock that the planner waits
	// out. It is over a second, so that a leap second costs no links.
	MaxStepBack = 1500 * time.Millisecond
	// maxSlew is the largest change of the core's correction under which planned slots
	// stand. Tuned: a lower one loses more slots and beacons, and a higher one sends further outside a slot.
	maxSlew = 300 * time.Microsecond
	// stallTime is the shortest pause between calls of Plan that counts as a
	// stall. Tuned: shorter drops frames on a busy machine, longer sends old ones.
	stallTime = 500 * time.Millisecond
	// fixInterval is the time between the fixes of a fixed position. The core needs one a second.
	fixInterval = 250 * time.Millisecond
	// An urgent frame's copies are repeatGap apart, give or take repeatJitter. Tuned: copies
	// that are closer meet the same frame of a hidden sender, and the last must arrive within 20 ms.
	repeatGap, repeatJitter = 5 * time.Millisecond, 2 * time.Millisecond
	// The rate limit allows UrgentBurst frames at once, and then one each urgentInterval.
	// Tuned: a warning sent at 10 Hz stays urgent for over a second, and a node that
	// marks everything urgent takes 0.4% of the air outside its slots with 400 bytes.
	urgentInterval = 500 * time.Millisecond
	UrgentBurst    = 10
)

// catchUp is the real time after a stall in which what waited in the kernel is
// read and dropped. Tuned: a longer one drops fresh frames too.
const catchUp = 50 * time.Millisecond
