package selftest

import (
	"testing"
	"time"

	"cpsd/tdma"
	"cpsd/unit"
)

func TestSlotsAreJudgedByTheCardsStamp(t *testing.T) {
	const µs = time.Microsecond
	none := func(int) time.Duration { return 0 }
	uneven := func(n int) time.Duration { return time.Duration(max(n%5-2, 0)) * 250 * µs }
	for name, c := range map[string]struct {
		onAir, inHost func(n int) time.Duration
		stamped       bool
		want          float64
	}{
		"held back by the driver": {none, uneven, true, 1},
		"late on the air":         {uneven, none, true, 0.6},
		"no stamps":               {none, uneven, false, 0.6},
	} {
		var r Result
		for n := range 500 {
			end := 2300*µs + c.onAir(n)
			at := time.Duration(n)*20*time.Millisecond + end
			s := sample{end: end + c.inHost(n), seen: unit.Instant(1 << 60).Add(at + c.inHost(n))}
			if c.stamped { // by a clock that gains 50 ppm, and is reset halfway
				s.stamp = (time.Second + at + at/20_000) % (6 * time.Second)
			}
			r.samples = append(r.samples, s)
		}
		r.gradeTiming(tdma.Timing{Slot: 2500 * µs, Width: 10, Rate: 6})
		if a := r.Arrival; a.InSlot != c.want || a.ByCard != c.stamped || a.P1 < 2280 || a.P1 > 2320 {
			t.Errorf("%s: %+v, want %g in their slots, ending from 2300 µs", name, a, c.want)
		}
	}
}
