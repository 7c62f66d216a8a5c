// Package reject owns the reasons for which a part of the core drops its input.
// cps.Rejection exports them, and explains each.
package reject

// A Reason says why input was dropped.
type Reason string

// The reasons. None means that the input was taken.
const (
	None            Reason = ""
	Malformed       Reason = "malformed"
	OtherVersion    Reason = "other_version"
	OtherSchedule   Reason = "other_schedule"
	Unauthenticated Reason = "unauthenticated"
	Replayed        Reason = "replayed"
	OtherClock      Reason = "other_clock"
	OwnAddress      Reason = "own_address"
	Absurd          Reason = "absurd"
	TableFull       Reason = "table_full"
	Unplaced        Reason = "unplaced"
)
