package load

import (
	"math"
	"testing"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// offersOf returns what a vehicle at a steady speed makes in an hour, by stream.
func offersOf(n Name, speed unit.MetresPerSecond) [][]Offer {
	var w world.World
	streams := make([][]Offer, n.Streams())
	n.Start(&w, w.Move("a", world.Point{}, 0, world.Velocity{East: speed}), 1, func(_ *world.Vehicle, o Offer) {
		streams[o.Stream] = append(streams[o.Stream], o)
	})
	w.RunUntil(time.Hour)
	return streams
}

func TestTheLoadsAreAsTheManualSays(t *testing.T) {
	for _, c := range []struct {
		load      Name
		speed     unit.MetresPerSecond
		stream    int
		hz, bytes float64
		urgent    bool
	}{
		{load: Paper, hz: 10, bytes: 1500},
		{load: CAM, hz: 1, bytes: 295},
		{load: CAM, speed: 30, hz: 5, bytes: 295}, // 4 m have passed at every second check
		{load: BSM, hz: 10, bytes: 212},
		{load: Mixed, stream: 1, hz: 10, bytes: 800},
		{load: BSM, stream: 1, hz: 0.05, bytes: 400, urgent: true},
	} {
		offers, sum := offersOf(c.load, c.speed)[c.stream], 0
		for _, o := range offers {
			if sum += o.Bytes; o.Urgent != c.urgent || o.Bytes > c.load.Largest() {
				t.Fatalf("%+v made %+v", c, o)
			}
		}
		count, want := float64(len(offers)), c.hz*3600
		if math.Abs(count-want) > 3*math.Sqrt(want) || math.Abs(float64(sum)/count/c.bytes-1) > 0.02 {
			t.Errorf("%+v: %g frames a second, of %g bytes", c, count/3600, float64(sum)/count)
		}
	}
}
