package channel

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"cpsd/unit"
)

func TestShadowsHaveTheirDeviationDistanceAndAsymmetry(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var forth, back, moved []float64
	for range 4000 {
		f := NewShadowField(Shadowing{Deviation: 6, Distance: 50, Asymmetry: 0.2}, rng)
		a, b, c := f.Spot(0, 0), f.Spot(1000, 0), f.Spot(1000, 50)
		dB := func(from, to *Spot) float64 { return float64(unit.Decibels(f.Gain(from, to, 1000))) }
		forth, back, moved = append(forth, dB(&a, &b)), append(back, dB(&b, &a)), append(moved, dB(&a, &c))
	}
	mean, deviation := stat.MeanStdDev(forth, nil)
	if math.Abs(mean) > 0.3 || math.Abs(deviation-6) > 0.3 {
		t.Errorf("the mean is %.2f dB and the deviation %.2f dB", mean, deviation)
	}
	if got := stat.Correlation(forth, moved, nil); math.Abs(got-1/math.E) > 0.05 {
		t.Errorf("after 50 m the correlation is %.2f, want 1/e", got)
	}
	// A fifth of the variance changes its sign with the direction.
	if got := stat.Correlation(forth, back, nil); math.Abs(got-0.6) > 0.05 {
		t.Errorf("the two directions have a correlation of %.2f, want 0.6", got)
	}
}
