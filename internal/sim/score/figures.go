// Package score owns the figures by which a run is scored. It sees only frames
// and their arrivals, and so treats every MAC alike.
package score

// Figures describe the frames that some vehicles sent after the warm-up.
//
// A link is an ordered pair of vehicles within the sender's range, that no building parts. A data frame
// counts on each of its links with its chance of being decoded under the
// interference that it met, which has the mean of a plain count and less noise.
// Gaps, delay and throughput come from the frames that were in fact decoded.
type Figures struct {
	// PDR is the delivery ratio over all frames and links.
	PDR float64 `json:"pdr"`
	// LinksOK is the share of Links that meet their sender's target.
	LinksOK float64 `json:"links_ok"`
	// WorstBin is the lowest of the bins that have 200 frames or more, or 1.
	WorstBin float64 `json:"worst_bin"`
	// DeliveredHz is the frames delivered a second on the mean link.
	DeliveredHz float64 `json:"delivered_hz"`
	// SentHz is the frames sent a second by the mean vehicle, and SentHzP5 by the
	// fifth percentile of those that were on the road for 10 s, or for all of a shorter run.
	SentHz   float64 `json:"sent_hz"`
	SentHzP5 float64 `json:"sent_hz_p5"`
	GapP99MS float64 `json:"gap_p99_ms"`
	// FreshShare is the share of frames that an observer can take to be new, if
	// each period brings one that replaces the last. With News, it is the share that are no repeat.
	FreshShare float64 `json:"fresh_share"`
	// ControlShare is the control frames' share of the airtime used on the data channel.
	ControlShare float64 `json:"control_share"`
	Seconds      float64 `json:"seconds"`
	// Links counts those with ten frames or more.
	Links int `json:"links"`
	// The bins hold the ratio by distance, for pairs whose relative speed is
	// below and above 10 m/s, and the Frames how many each ratio rests on.
	SteadyBins    []float64 `json:"steady_bins"`
	PassingBins   []float64 `json:"passing_bins"`
	SteadyFrames  []int     `json:"steady_frames"`
	PassingFrames []int     `json:"passing_frames"`
	// CountedPDR is PDR by a plain count of the frames decoded.
	CountedPDR float64 `json:"counted_pdr"`
	// Last10M is the delivery ratio in the last 10 m of each sender's range.
	Last10M float64 `json:"last_10m"`
	// FirstSight is there if any link came out from behind a building.
	FirstSight *Sighting `json:"first_sight,omitempty"`
	// Missed are the links that are farthest below their target, for a map.
	Missed []MissedLink `json:"-"`
	// News is there if the Rules ask for it.
	*News
	// Unmeasured names the figures that have no data. Their values mean nothing.
	Unmeasured []string `json:"unmeasured"`

	// Reliability is the delivery ratio of each of the Links.
	Reliability Distribution `json:"reliability"`
	// Concurrency is the data frames on the air, looked at once in each slot's time.
	Concurrency Distribution `json:"concurrency"`
	// Throughput is the receptions in range in each slot's time.
	Throughput Distribution `json:"throughput"`
	// DelayMS is from a frame's making to its reception.
	DelayMS Distribution `json:"delay_ms"`
	// DelayWithRepeatsMS is the paper's form, for each of the Links: its mean
	// delay, had each frame been repeated at the link's own rate until the
	// target was reached.
	DelayWithRepeatsMS Distribution `json:"delay_with_repeats_ms"`
	// RateHz is the frames sent a second by each vehicle.
	RateHz Distribution `json:"rate_hz"`
	// GapMS is the time between two frames delivered on a link.
	GapMS Distribution `json:"gap_ms"`

	// Series follows the whole run, with its warm-up.
	Series []Interval `json:"series"`
}

// An Interval has the main Figures for a part of a run.
type Interval struct {
	FromS        float64 `json:"from_s"`
	PDR          float64 `json:"pdr"`
	WorstBin     float64 `json:"worst_bin"`
	DeliveredHz  float64 `json:"delivered_hz"`
	SentHz       float64 `json:"sent_hz"`
	ControlShare float64 `json:"control_share"`
	// Timely is of the frames made in it. It is there if the news of any was scored.
	Timely *float64 `json:"timely,omitempty"`
	// Unmeasured names those that have no data.
	Unmeasured []string `json:"unmeasured,omitempty"`
}
