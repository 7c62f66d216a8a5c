package selftest

import (
	"slices"
	"time"
)

// useCardStamps corrects the samples, which are in order of arrival, for how late the
// host saw each. It says whether it did, which takes a stamp on every one.
//
// The card's clock has an origin and a drift of its own, and Linux shifts a stamp by
// an airtime that it can get wrong. All probes are equally long, so these add up to
// one offset that changes slowly. Nearby frames that the host saw promptly give it.
func useCardStamps(samples []sample) bool {
	if slices.ContainsFunc(samples, func(s sample) bool { return s.stamp == 0 }) {
		return false
	}
	offset := func(s sample) time.Duration { return time.Duration(s.seen) - s.stamp }
	var offsets []time.Duration
	for i, s := range samples {
		offsets = offsets[:0]
		for _, near := range samples[max(0, i-stampNeighbors):min(len(samples), i+stampNeighbors+1)] {
			if (offset(near) - offset(s)).Abs() < stampJump {
				offsets = append(offsets, offset(near))
			}
		}
		// The lower quartile and not the least: another station's frame can release a probe early.
		slices.Sort(offsets)
		samples[i].end -= offset(s) - offsets[len(offsets)/4]
	}
	return true
}
