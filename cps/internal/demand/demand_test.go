package demand

import (
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/unit"
)

const (
	frame = 2 * time.Second
	start = unit.Instant(time.Hour)
)

func TestARhythmIsFoundThroughJitter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		periods := rapid.SampledFrom([]int{2, 4, 10, 20, 40}).Draw(t, "periods")
		period := frame / time.Duration(periods)
		var m Meter
		var now unit.Instant
		for i := range rapid.IntRange(16, 50).Draw(t, "frames") {
			now = start.Add(time.Duration(i)*period + time.Duration(rapid.Int64Range(0, int64(period/10)).Draw(t, "late")))
			m.Offer(now, time.Millisecond, 1)
		}
		need := m.Need(now, frame)
		if need.Slots != periods || need.Period != period || need.Phase < now || need.Phase.Sub(start)%period > period/10 {
			t.Fatalf("%+v", need)
		}
	})
}

func TestTrafficWithNoRhythmGetsHeadroomAndGivesItBack(t *testing.T) {
	for _, share := range []float64{1, 0.25} {
		rng := rand.New(rand.NewPCG(1, 1))
		var m Meter
		now := start
		const hz = 200
		for range 10 * hz {
			now = now.Add(time.Duration(rng.ExpFloat64() * float64(time.Second/hz)))
			m.Offer(now, time.Millisecond, share)
		}
		load := hz * share * frame.Seconds()
		if need := m.Need(now, frame); need.Period != 0 || float64(need.Slots) < 1.2*load || float64(need.Slots) > 1.8*load {
			t.Errorf("%+v for a load of %g slots", need, load)
		}
		if need := m.Need(now.Add(15*time.Second), frame); need.Slots != 0 {
			t.Errorf("%+v when it has long been idle", need)
		}
	}
}
