package standing

import (
	"time"

	"cpsd/internal/daemon/plan"
)

const (
	// noteTime is how long the status shows something that happened once.
	// Tuned: long enough to be seen, against a warning that outlasts its cause.
	noteTime = 10 * time.Second
	// maxMute, in slot time, is how long a node can be mute and keep what it knows. Tuned:
	// shorter loses the links to a brief fault, longer sends on claims that neighbours have forgotten.
	maxMute = 2 * time.Second
	// slotsLinger, in slot time, is how long after its last beacon a neighbour counts as using slots.
	// Tuned: longer rides out more lost beacons, and keeps a node without a position silent for longer.
	slotsLinger = 3 * time.Second
	// listenTime, in slot time, is how long a node must have been able to receive before it trusts that
	// no neighbour uses slots. Derived: two of the longest intervals between a small group's beacons.
	listenTime = 500 * time.Millisecond
	// stepGrace, in slot time, is how long after a step of the clock a rejected fix
	// is blamed on the step: twice the longest step that the planner waits out.
	stepGrace = 2 * plan.MaxStepBack
	// outvotedTime is how long a node does without a system clock that its neighbours have outvoted.
	// Tuned: each new try costs a few seconds of slots, and a longer time keeps a mended clock unused.
	outvotedTime = 10 * time.Minute
	// lossInterval is the least time over which losses are counted. The warnings give them by the second.
	lossInterval = time.Second
	// maxMissedBeacons in a row raise a warning. Tuned: fewer warn of chance
	// misses, and more let the neighbours forget the node first.
	maxMissedBeacons = 3
	// framesPerLateSlot sets the share of late slots that raises a warning. One in a hundred costs no link its target.
	framesPerLateSlot = 100
	// maxLeapError is how far from whole rollovers a receiver's date may be. Such a receiver
	// may have the leap seconds wrong too, and those add up to under a minute.
	maxLeapError = time.Minute
)
