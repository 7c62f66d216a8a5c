package doctor

import "time"

const (
	// maxStrangers is how many are listed, so that the report fits one screen.
	maxStrangers = 8

	// fixTimeout exceeds the 2 s between the slowest receivers' reports.
	fixTimeout = 3 * time.Second
	// maxFixLag is the most by which a fix's time may differ from the system's.
	// Derived: a receiver's delay of up to a second, a leap second, and a margin.
	maxFixLag = 2500 * time.Millisecond
	// rollover is the span of GPS's ten-bit week number: 19.6 years.
	rollover = 1024 * 7 * 24 * time.Hour

	// clockTimeout is how long an update of the clock is awaited, where one reading does not tell:
	// just over the 16 s at which chrony polls a receiver. clockPoll is well under the kernel's second.
	clockTimeout, clockPoll = 17 * time.Second, 250 * time.Millisecond

	// minWakes is enough to show a share of one in a hundred. At trialSlot, the
	// default slot, they take a second.
	minWakes, trialSlot = 400, 2500 * time.Microsecond
	// The shares of wakes in time below which the check warns, and fails. Tuned: a
	// late wake costs its slot, and higher shares pass fewer machines.
	goodWakeShare, poorWakeShare = 0.99, 0.5
)
