package probe

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

func TestTheAuditCatchesFalseReports(t *testing.T) {
	met := cps.Link{Target: 0.9, Low: 0.92, High: 0.99, Verdict: cps.Met}
	below := cps.Link{Target: 0.9, Low: 0.5, High: 0.8, Verdict: cps.Below}
	var a reportCounts
	a.add(met, 0.95)
	a.add(met, 0.85)
	a.add(below, 0.95)
	a.add(cps.Link{Target: 0.9, High: 1, Verdict: cps.Unknown}, 1)
	if got, want := a.honesty(), (Honesty{Reports: 4, Covered: 0.5, Met: 2, FalselyMet: 0.5, Below: 1, FalselyBelow: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestMomentsGivePearsonsCoefficient(t *testing.T) {
	rng := world.Rand(1, "test", 0)
	var m moments
	var xs, ys []float64
	for range 100 {
		x := rng.NormFloat64() - 90
		xs, ys = append(xs, x), append(ys, x+rng.NormFloat64())
		m.add(x, ys[len(ys)-1])
	}
	if got, want := m.pearson(), stat.Correlation(xs, ys, nil); math.Abs(got.Coefficient-want) > 1e-4 || got.Pairs != 100 {
		t.Errorf("got %+v, want %g", got, want)
	}
}

func TestCorrelationOfAKnownField(t *testing.T) {
	// A wave of interference, 400 m long, that turns over every 5 s.
	var w world.World
	c := NewCorrelator(&w, 0, 0, 1)
	step, err := traffic.Road(1200, 100, 1).Play(1, 0).Next()
	if err != nil {
		t.Fatal(err)
	}
	traffic.Drive(&w, step, traffic.Step{Time: time.Minute, Vehicles: step.Vehicles}, nil, func(*world.Vehicle) {})
	w.Every(time.Second/2, time.Second, func() bool {
		for _, v := range w.Vehicles() {
			var arrivals []air.Arrival
			for _, to := range w.Around(v, 40, nil) {
				level := unit.DBm(10*math.Sin(2*math.Pi*(float64(to.At.X)/400+w.Now().Seconds()/10)) - 80)
				arrivals = append(arrivals, air.Arrival{Neighbor: to, InRange: true, Interference: level.Milliwatts()})
			}
			c.Ended(&air.Frame{Sender: v, Start: w.Now()}, arrivals)
		}
		return true
	})
	w.RunUntil(30 * time.Second)
	found := c.Close()
	for _, p := range found.Temporal {
		if want := math.Cos(2 * math.Pi * float64(p.LagS) / 10); math.Abs(p.Coefficient-want) > 0.05 {
			t.Errorf("after %d s: got %g, want %.2f", p.LagS, p.Coefficient, want)
		}
	}
	if near, far := found.Spatial[0], found.Spatial[5]; near.Coefficient < 0.95 || far.Coefficient > -0.3 {
		t.Errorf("got %+v and %+v", near, far)
	}
}
