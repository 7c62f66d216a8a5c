package admission

import "time"

const (
	// replayWindow is how late a sealed beacon may arrive. Tuned: a longer window
	// forgives a stalled host, and gives a replayed beacon longer to be believed.
	replayWindow = 100 * time.Millisecond

	// echoTime is how long a stamp is echoed; the echo counts for twice as long.
	// Tuned: it must span a few beacons of a yielding node, and takes room in ours.
	echoTime = 3 * time.Second
	// maxEchoes is the most echoes in a beacon. Tuned: each takes room from relaying.
	maxEchoes = 2

	// strangerMemory is how long a stranger is listed. Derived: three of the
	// longest beacon intervals.
	strangerMemory = 15 * time.Second
	// maxStrangers bounds the list, and so the memory that a flood can take.
	maxStrangers = 32

	// twinMemory is how long a twin is remembered, besides two beacon intervals.
	// Tuned: a longer time rides out lost beacons, and delays recovery.
	twinMemory = 3 * time.Second
	// twinGrace is the time after our start in which a relayed record with our
	// address may be from our own last run. Derived: it is the longest step of
	// the clock that a node survives.
	twinGrace = 2 * time.Second
)
