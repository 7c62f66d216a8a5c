package report

import (
	"testing"
	"time"

	"cpsd/tdma"
)

func TestRecentWaitsForgetABadStart(t *testing.T) {
	const ms = time.Millisecond
	var r Recent
	after := func(seconds int) tdma.Histogram { // 1000 frames waited 90 ms, and then one a second 4 ms
		return tdma.Histogram{
			Bounds: []time.Duration{5 * ms, 100 * ms}, Counts: []uint64{uint64(seconds), 1000, 0},
			Sum: 90*time.Second + time.Duration(seconds)*4*ms, Max: 90 * ms,
		}
	}
	for second := range 31 {
		r.Record(time.Unix(int64(second), 0), after(second))
	}
	if got := r.Of(after(30)); got.Count != 10 || got.Sum.Duration() != 40*ms || got.Bound(0.99).Duration() != 5*ms {
		t.Errorf("%+v", got)
	}
}
