package mac

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

func TestAPointSurvivesTheWayToTheEarthAndBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		metres := rapid.Map(rapid.Float64Range(-1e5, 1e5), func(m float64) unit.Metres { return unit.Metres(m) })
		g := GNSS{Origin: world.Point{X: metres.Draw(t, "origin"), Y: 5e6}}
		p := world.Point{X: metres.Draw(t, "x"), Y: 5e6 + metres.Draw(t, "y")}
		if back := g.Point(g.Position(p)); back.Distance(p) > 1e-3 {
			t.Errorf("%v came back as %v", p, back)
		}
	})
}

func TestFixesErrAsTheSettingsSay(t *testing.T) {
	for memory, want := range map[time.Duration]float64{0: 0, time.Second: 1 / math.E} {
		g := &GNSS{Error: 4, Memory: memory, Period: 100 * time.Millisecond}
		r := newReceiver(g, world.Rand(1, "test", 0))
		var east []float64
		for range 50_000 {
			east = append(east, float64(g.Point(r.fix(0, world.Point{}, world.Velocity{}).Position).X))
		}
		deviation, afterASecond := stat.StdDev(east, nil), stat.Correlation(east[10:], east[:len(east)-10], nil)
		if math.Abs(deviation-4) > 0.15 || math.Abs(afterASecond-want) > 0.05 {
			t.Errorf("with a memory of %v the deviation is %.2f m, and the correlation after a second %.2f", memory, deviation, afterASecond)
		}
	}
}

func TestSlotsStartByEachVehiclesOwnClock(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		µs := func(low, high int) time.Duration {
			return time.Duration(rapid.IntRange(low, high).Draw(t, "µs")) * time.Microsecond
		}
		env := &Env{World: new(world.World), Slot: µs(500, 5000)}
		ticks, errs := make([]int, 4), []time.Duration{0, 0, env.Slot, µs(-9000, 9000)}
		for i := range ticks {
			h := &Host{Env: env, Vehicle: new(world.Vehicle), ClockAhead: errs[i]}
			env.World.RunUntil(env.World.Now() + µs(0, 9000))
			h.everySlot(func(slot unit.Slot) {
				if reads := h.clock(env.World.Now()); reads != slot.Start(env.Slot) {
					t.Errorf("vehicle %d starts a slot %v late", i, reads.Sub(slot.Start(env.Slot)))
				}
				ticks[i]++
				h.Vehicle.Gone = ticks[i] == 5
			})
		}
		env.World.RunUntil(time.Second)
		if !slices.Equal(ticks, []int{5, 5, 5, 5}) || len(env.tickers) != 0 {
			t.Errorf("the vehicles saw %v slots, and left %d tickers", ticks, len(env.tickers))
		}
	})
}

func TestACardReportsWholeDecibels(t *testing.T) {
	for power := unit.DBm(-110); power < -20; power += 0.37 {
		if got := signals().report(power.Milliwatts()); math.Abs(float64(got-power)) > 0.57 || got != unit.DBm(int(got)) {
			t.Errorf("%.2f dBm is reported as %g", power, got)
		}
	}
}
