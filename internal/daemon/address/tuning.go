package address

import "time"

const (
	// drainTime is the longest that a change of the device's address waits for the queue to
	// empty. Tuned: longer loses fewer frames, and leaves the old address on the air for longer.
	drainTime = 100 * time.Millisecond
	// holdTime is the least time between a change and one that a single frame causes.
	// Tuned: it bounds the beacons that a program with ever new addresses can cause.
	holdTime = time.Second
	// An address is new if it has sent nothing for newAfter. Tuned: a shorter time follows
	// a pseudonym that is used again sooner, and lets a seldom sender move the node more often.
	newAfter = 30 * time.Second
	// An address that is not new takes over with runFrames over runTime, while the node's
	// own sends none. Derived: twice the longest gap between CAMs, and the CAMs in that time.
	runTime   = 2 * time.Second
	runFrames = 3
	// ageTime is how long after its last frame an address receives unicast. It is a Linux bridge's.
	ageTime = 5 * time.Minute
	// maxSources bounds the addresses that are remembered. Tuned: a new one costs a pass over all.
	maxSources = 256
)
