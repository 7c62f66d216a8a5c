package unit

import "time"

// An Instant is a reading of the clock that all nodes share, in nanoseconds
// since the Unix epoch. Unlike a time.Time it has no monotonic part: when the
// clock steps, so do the slots.
type Instant int64

// InstantOf returns the wall-clock reading of t.
func InstantOf(t time.Time) Instant { return Instant(t.UnixNano()) }

// Time returns the instant in UTC.
func (t Instant) Time() time.Time { return time.Unix(0, int64(t)).UTC() }

// Add returns the instant d later.
func (t Instant) Add(d time.Duration) Instant { return t + Instant(d) }

// Sub returns the time from u to t.
func (t Instant) Sub(u Instant) time.Duration { return time.Duration(t - u) }

// Slot returns the slot of the given length in which t lies. t must not be
// before the epoch.
func (t Instant) Slot(length time.Duration) Slot { return Slot(t / Instant(length)) }

// A Slot numbers a TDMA slot, counted from the Unix epoch.
type Slot int64

// Start returns the first instant of a slot of the given length.
func (s Slot) Start(length time.Duration) Instant { return Instant(s) * Instant(length) }
