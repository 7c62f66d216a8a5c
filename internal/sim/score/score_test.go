package score

import (
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/traffic"
)

const period, airtime = 100 * time.Millisecond, 2 * time.Millisecond

var requirement = cps.Requirement{Target: 0.9, Range: 150}

func newScorer(w *world.World, warmup time.Duration) *Scorer {
	return New(w, Rules{Warmup: warmup, Period: period, Slot: 2500 * time.Microsecond, Interval: 10 * time.Second, Longest: 150})
}

// broadcast sends a frame that is 5 ms old to all in range.
func broadcast(w *world.World, s *Scorer, from *world.Vehicle, control bool, fate func(world.Neighbor) (chance float64, decoded bool)) {
	f := &air.Frame{Sender: from, Control: control, Made: w.Now() - 5*time.Millisecond, Start: w.Now(), End: w.Now() + airtime}
	var arrivals []air.Arrival
	for _, to := range w.Around(from, 150, nil) {
		a := air.Arrival{Neighbor: to, InRange: true}
		a.Chance, a.Decoded = fate(to)
		arrivals = append(arrivals, a)
	}
	s.Started(f)
	w.At(f.End, func() { s.Ended(f, arrivals) })
}

func TestFiguresOfARunWorkedOutByHand(t *testing.T) {
	// One vehicle of three sends. One at 30 m gets every frame, and one at 140 m every second.
	var w world.World
	s := newScorer(&w, 10*time.Second)
	parked := []traffic.Vehicle{{ID: "sender"}, {ID: "near", X: 30}, {ID: "far", X: -140}}
	traffic.Drive(&w, traffic.Step{Vehicles: parked}, traffic.Step{Time: time.Minute, Vehicles: parked}, nil, func(v *world.Vehicle) { s.Join(v, requirement) })
	fate := func(to world.Neighbor) (float64, bool) {
		if to.Distance > 100 {
			return 0.5, w.Now()/period%2 == 0
		}
		return 1, true
	}
	w.Every(0, period, func() bool { broadcast(&w, s, w.Vehicles()[0], false, fate); return true })
	w.Every(period/2, 4*period, func() bool { broadcast(&w, s, w.Vehicles()[1], true, fate); return true })
	w.RunUntil(30 * time.Second)

	got := s.Close()
	want := Figures{
		PDR: 0.75, CountedPDR: 0.75, LinksOK: 0.5, Links: 2, WorstBin: 0.5, Seconds: 20, Last10M: 0.5, Unmeasured: []string{},
		Missed:      []MissedLink{{To: world.Point{X: -140}, Ratio: 0.5}},
		DeliveredHz: 3.75, // 15 frames a second on four links
		SentHz:      3.3333, SentHzP5: 0, GapP99MS: 200, FreshShare: 1, ControlShare: 0.2,
		SteadyBins: []float64{0, 1, 0, 0, 0, 0.5}, SteadyFrames: []int{0, 200, 0, 0, 0, 200},
		PassingBins: make([]float64, 6), PassingFrames: make([]int, 6),
		Reliability: Distribution{Count: 2, Mean: 0.75},
		Concurrency: Distribution{Count: 8000, Mean: 0.025},
		Throughput:  Distribution{Count: 8000, Mean: 0.0375},
		DelayMS:     Distribution{Count: 300, Mean: 7},
		// At a half, it takes four sendings to reach 0.9.
		DelayWithRepeatsMS: Distribution{Count: 2, Mean: (7 + 307) / 2},
		RateHz:             Distribution{Count: 3, Mean: 3.3333},
		GapMS:              Distribution{Count: 298, Mean: Round((199*100 + 99*200) / 298.0)},
	}
	for from := range 3 {
		want.Series = append(want.Series, Interval{FromS: float64(10 * from), PDR: 0.75, WorstBin: 1, DeliveredHz: 3.75, SentHz: 3.3333, ControlShare: 0.2, Unmeasured: []string{"worst_bin"}})
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(Distribution{}, "Percentiles")); diff != "" {
		t.Error(diff)
	}
}

func TestLinksToVehiclesThatLeftAreCountedAndNotKept(t *testing.T) {
	const visitors = 100
	var w world.World
	s := newScorer(&w, 0)
	for i := range visitors {
		present := []traffic.Vehicle{{ID: "resident"}, {ID: strconv.Itoa(i), X: 50}}
		traffic.Drive(&w, traffic.Step{Time: w.Now(), Vehicles: present}, traffic.Step{Time: w.Now() + time.Second, Vehicles: present},
			s.Leave, func(v *world.Vehicle) { s.Join(v, requirement) })
		for range minLinkFrames {
			broadcast(&w, s, w.Vehicles()[0], false, func(world.Neighbor) (float64, bool) { return float64(i % 2), i%2 == 1 })
			w.RunUntil(w.Now() + period)
		}
	}
	if kept := len(s.senders[0].linkTo); kept > 2 {
		t.Errorf("%d links are kept", kept)
	}
	if f := s.Close(); f.Links != visitors || f.LinksOK != 0.5 {
		t.Errorf("%g of %d links are good, want half of %d", f.LinksOK, f.Links, visitors)
	}
}

func TestFreshIsTheMostPeriodsThatAnyPhaseFills(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s sender
		var starts []time.Duration
		now := period
		for _, µs := range rapid.SliceOfN(rapid.IntRange(500, 250_000), 1, 20).Draw(t, "gaps") {
			now += time.Duration(µs) * time.Microsecond
			starts = append(starts, now)
			s.noteStart(now, period)
		}
		want := 0
		for phase := time.Duration(0); phase < period; phase += period / phases {
			periods := slices.CompactFunc(slices.Clone(starts), func(a, b time.Duration) bool { return (a-phase)/period == (b-phase)/period })
			want = max(want, len(periods))
		}
		if got := s.fresh(); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	})
}

func TestPercentilesAreThoseOfTheSortedValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(0, 1e6), 1, 300).Draw(t, "values")
		var h Histogram
		for _, v := range values {
			h.Add(v)
		}
		slices.Sort(values)
		d := h.Distribution()
		for p := range 101 {
			if want := values[p*(len(values)-1)/100]; math.Abs(d.Percentile(p)-want) > want/2000+1e-4 {
				t.Errorf("percentile %d is %g, want %g", p, d.Percentile(p), want)
			}
		}
	})
}
