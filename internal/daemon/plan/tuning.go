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
	// stallTime is the shortest pause between calls of Plan that counts as a
	// stall. Tuned: shorter drops frames on a busy machine, longer sends old ones.
	stallTime = 500 * time.Millisecond
	// fixInterval is the time between the fixes of a fixed position. The core needs one a second.
	fixInterval = 250 * time.Millisecond
)

// catchUp is the real time after a stall in which what waited in the kernel is
// read and dropped. Tuned: a longer one drops fresh frames too.
const catchUp = 50 * time.Millisecond
