// Package probe owns the measurements that look inside a run: how far the nodes'
// reports are from the truth, and how interference is correlated.
package probe

import "cpsd/internal/sim/score"

// Core is what a sample of the nodes knew, once a second after the warm-up.
type Core struct {
	// RadiusM is a node's learnt radius for a link as long as its range, and
	// ReachM how far its sender region extends.
	RadiusM score.Distribution `json:"radius_m"`
	ReachM  score.Distribution `json:"reach_m"`
	// Known counts the vehicles in a node's table, and Conflicts those that it
	// may not share a slot with.
	Known     score.Distribution `json:"known"`
	Conflicts score.Distribution `json:"conflicts"`
	// SetCoverSaving is the share of a sender region's discs that need no signalling.
	SetCoverSaving score.Distribution `json:"set_cover_saving"`
	// The errors are the distances from where a node puts a vehicle to where it
	// is: itself, those within its range, and all in its table.
	OwnErrorM      score.Distribution `json:"own_error_m"`
	NearErrorM     score.Distribution `json:"near_error_m"`
	NeighborErrorM score.Distribution `json:"neighbor_error_m"`
	// SilentShare is that of the nodes which gave a reason for not sending.
	SilentShare float64 `json:"silent_share"`
	// SlotsShare is the share of all vehicles' time in which they did not send at once, and
	// FollowingShare that in which the sample kept to slots only for a vehicle in conflict.
	SlotsShare     float64 `json:"slots_share"`
	FollowingShare float64 `json:"following_share"`
	// SwitchesPerMinute is how often the mean vehicle went into slots or out of them.
	SwitchesPerMinute float64 `json:"switches_per_minute"`
	// WallsShare is the share of the sample that went by walls, and WrongMapShare that which had set its map aside.
	WallsShare    float64 `json:"walls_share"`
	WrongMapShare float64 `json:"wrong_map_share"`
	Honesty       Honesty `json:"honesty"`
	// Clocks is there if clocks drift, or agree over the air.
	Clocks *Clocks `json:"clocks,omitempty"`
	// Series follows the whole run, with its warm-up.
	Series []Interval `json:"series"`
}

// An Interval has the means over the sample at the end of a part of the run.
type Interval struct {
	AtS         float64 `json:"at_s"`
	RadiusM     float64 `json:"radius_m"`
	ReachM      float64 `json:"reach_m"`
	Known       float64 `json:"known"`
	Conflicts   float64 `json:"conflicts"`
	SilentShare float64 `json:"silent_share"`
	// SlotsShare is over all vehicles, and the whole part.
	SlotsShare float64 `json:"slots_share"`
}

// Honesty compares the links that nodes report with the simulator's own count of
// the frames sent and decoded in each report's window.
type Honesty struct {
	// Reports counts those of links on which a frame was sent.
	Reports int `json:"reports"`
	// Covered is the share whose confidence interval holds the counted ratio.
	Covered float64 `json:"covered"`
	// Met counts the reports that the target is met, and FalselyMet is the share
	// of them in which the count falls short of it.
	Met        int     `json:"met"`
	FalselyMet float64 `json:"falsely_met"`
	// Below counts the reports that it is not, and FalselyBelow is the share of
	// them in which the count meets it.
	Below        int     `json:"below"`
	FalselyBelow float64 `json:"falsely_below"`
}
