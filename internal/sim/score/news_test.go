package score

import (
	"testing"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/load"
	"cpsd/internal/sim/traffic"
)

func TestNewsWorkedOutByHand(t *testing.T) {
	var w world.World
	s := New(&w, Rules{Period: period, Slot: time.Millisecond, Interval: time.Second, Longest: 150, News: true})
	parked := []traffic.Vehicle{{ID: "sender"}, {ID: "near", X: 30}, {ID: "far", X: 140}, {ID: "beyond", X: 160}}
	traffic.Drive(&w, traffic.Step{Vehicles: parked}, traffic.Step{Time: time.Minute, Vehicles: parked}, nil, func(v *world.Vehicle) { s.Join(v, requirement) })
	sender := w.Vehicles()[0]
	const ms = time.Millisecond
	// offer makes a frame, which ends after a wait at all within a distance.
	offer := func(o load.Offer, wait time.Duration, within float64) {
		w.At(o.Made, func() { s.Offered(sender, o) })
		w.At(o.Made+wait, func() {
			f := &air.Frame{Sender: sender, Made: o.Made, Stream: o.Stream, Start: w.Now(), End: w.Now()}
			var arrivals []air.Arrival
			for _, to := range w.Around(sender, 150, nil) {
				arrivals = append(arrivals, air.Arrival{Neighbor: to, InRange: true, Decoded: float64(to.Distance) < within})
			}
			s.Started(f)
			s.Ended(f, arrivals)
		})
	}
	offer(load.Offer{Made: 0}, 5*ms, 100)                               // far has it from the third, after 105 ms
	offer(load.Offer{Made: 10 * ms, Stream: 1}, 5*ms, 0)                // no other stream brings its news
	offer(load.Offer{Made: 100 * ms}, 5*ms, 150)                        // both after 5 ms
	offer(load.Offer{Made: 200 * ms, Stream: 2, Urgent: true}, ms, 100) // the next does not stand in for it
	offer(load.Offer{Made: 205 * ms, Stream: 2, Urgent: true}, ms, 150)
	offer(load.Offer{Made: 2500 * ms}, ms, 0) // in the last 2 s
	w.RunUntil(3 * time.Second)

	f := s.Close()
	if want := (News{Timely: 0.5, TimelyFar: 0.3333, NewsP50MS: 5, Urgent20MS: 0.75}); *f.News != want {
		t.Errorf("got %+v, want %+v", *f.News, want)
	}
	if first := f.Series[0].Timely; first == nil || *first != 0.5 || f.Series[2].Timely != nil {
		t.Errorf("the series is %+v", f.Series)
	}
}
