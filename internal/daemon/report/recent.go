package report

import (
	"slices"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/tdma"
)

// A Recent turns a histogram since the start into one of the last control.RecentSpan.
// The zero value is ready for use.
type Recent struct{ samples []sample }

type sample struct {
	at time.Time
	tdma.Histogram
}

// Record keeps the histogram as it stands. Call it at least once a second.
func (r *Recent) Record(now time.Time, h tdma.Histogram) {
	r.samples = slices.DeleteFunc(r.samples, func(s sample) bool { return now.Sub(s.at) > control.RecentSpan })
	r.samples = append(r.samples, sample{now, h})
}

// Of returns what a histogram has gained since the oldest record. Its Max is
// the bound of the highest bucket that gained, unless a new maximum was set.
func (r *Recent) Of(h tdma.Histogram) control.Histogram {
	if len(r.samples) == 0 {
		return histogram(h)
	}
	old := r.samples[0]
	gain := tdma.Histogram{Bounds: h.Bounds, Counts: slices.Clone(h.Counts), Sum: h.Sum - old.Sum}
	for i := range gain.Counts {
		if gain.Counts[i] -= old.Counts[i]; gain.Counts[i] == 0 {
			continue
		}
		if gain.Max = h.Max; i < len(h.Bounds) {
			gain.Max = min(h.Max, h.Bounds[i])
		}
	}
	return histogram(gain)
}
