package control

import "time"

// RecentSpan is the time that recent figures cover. Tuned: shorter has too few
// frames at 10 Hz for a 99th percentile, and longer is slow to show a change.
const RecentSpan = 10 * time.Second

// A Histogram counts durations, as Prometheus does.
type Histogram struct {
	Count   uint64   `json:"count"`
	Sum     Seconds  `json:"sum_s"`
	Max     Seconds  `json:"max_s"`
	Buckets []Bucket `json:"buckets,omitempty"`
}

// A Bucket counts all the durations up to its bound, those of earlier buckets included.
type Bucket struct {
	UpTo  Seconds `json:"le_s"`
	Count uint64  `json:"count"`
}

// NewHistogram takes rising bounds, and the count of each interval by itself:
// counts[i] ends at bounds[i], and one more count may hold what lies beyond.
func NewHistogram(bounds []time.Duration, counts []uint64, sum, longest time.Duration) Histogram {
	h := Histogram{Sum: SecondsOf(sum), Max: SecondsOf(longest)}
	for i, n := range counts {
		h.Count += n
		if i < len(bounds) {
			h.Buckets = append(h.Buckets, Bucket{SecondsOf(bounds[i]), h.Count})
		}
	}
	return h
}

// Bound returns a time that at least that share of the durations kept within.
func (h Histogram) Bound(share float64) Seconds {
	for _, b := range h.Buckets {
		if float64(b.Count) >= share*float64(h.Count) {
			return min(b.UpTo, h.Max)
		}
	}
	return h.Max
}
