package tdma

import "time"

// Guard is the least part of a slot that is never filled. It absorbs a late
// wake and the error of the clock. Derived: 1500 bytes at 6 Mb/s leave 99 µs of 2.5 ms.
const Guard = 90 * time.Microsecond

const (
	// priority is the SCHED_FIFO priority of the gate's thread: under the 50 of
	// threaded interrupt handlers, which the card needs.
	priority = 40
	// maxSleep is the thread's longest sleep: under a second, so that its timeout needs no division.
	maxSleep = 500 * time.Millisecond
	// maxGrants and maxBeacons bound what is planned ahead, and are powers of two.
	// The core's 50 ms hold a hundred of the shortest slots, and few of those have a beacon.
	maxGrants  = 256
	maxBeacons = 32
	// maxLogged is how many written frames wait for TakeWritten. Derived: a power of two
	// above the shortest frames that fit 20 ms, twice over.
	maxLogged = 512
	// maxStreams is how many streams can take turns. Any more share the last one's
	// turn, and replace nothing. Tuned: the thread looks at each before every frame.
	maxStreams = 16
	// A queue has room for as many urgent frames as others, within these bounds, which
	// are powers of two. Tuned: each costs 5 kB with its repeats, and a burst beyond them overflows.
	minUrgentRoom, maxUrgentRoom = 4, 16
	// maxRepeatLateness is how late a repeat may still go. Tuned: a longer one
	// outlasts more stalls, and receivers must remember the first copy for longer.
	maxRepeatLateness = 100 * time.Millisecond
	// countTries is how often Counts looks for a moment when the thread is idle.
	// Tuned: more keep the caller waiting, and fewer show a frame being written as queued.
	countTries = 100
	// smallestStep is the least jump of the clock that counts as a step. It is
	// above the resolution of any clock that can time slots.
	smallestStep = 10 * time.Microsecond
	// abandonedError is the kernel's maximum error above which no program keeps the clock.
	// The kernel adds 500 µs each second, and chrony and ntpd reset it at least every 1024 s.
	abandonedError = time.Second
)

// Streams take turns.
const (
	// lateAfter is the age from which a frame is late: the latency that ETSI TR
	// 102 638 allows most safety applications.
	lateAfter = 100 * time.Millisecond
	// latePasses is by how many turns a late frame falls back. Tuned: more brings
	// more news in time, and lengthens a slow stream's gaps.
	latePasses = 4
)
