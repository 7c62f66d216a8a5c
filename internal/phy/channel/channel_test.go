package channel

import (
	"math"
	"math/rand/v2"
	"testing"

	"cpsd/unit"
)

func reference(t *testing.T) *Channel {
	t.Helper()
	c, err := New(Reference())
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestLossFollowsThreeSlopes(t *testing.T) {
	for d, want := range map[unit.Metres]unit.DB{0: 47.86, 1: 47.86, 10: 67.86, 50: 82.538, 100: 88.86, 1000: 126.86} {
		if got := Reference().Loss(d); math.Abs(float64(got-want)) > 0.001 {
			t.Errorf("the loss over %g m is %g dB, want %g", d, got, want)
		}
	}
	if got := reference(t).Mean(Horizon); got != 0 {
		t.Errorf("%g mW arrive from the horizon", got)
	}
}

func TestFadesHaveNakagamiMoments(t *testing.T) {
	c := reference(t)
	for d, m := range map[unit.Metres]float64{20: 3, 100: 1.5, 300: 1} {
		var sum, squares float64
		const n = 1 << fadeBits
		for i := range uint64(n) {
			g := c.Fade(d, i<<(64-fadeBits))
			sum, squares = sum+g, squares+g*g
		}
		if mean, variance := sum/n, squares/n-1; math.Abs(mean-1) > 0.001 || math.Abs(variance*m-1) > 0.01 {
			t.Errorf("at %g m the gain has mean %g and variance %g, want 1 and %g", d, mean, variance, 1/m)
		}
	}
}

func TestDeliveryIsTheShareOfFadesDecoded(t *testing.T) {
	c, rng := reference(t), rand.New(rand.NewPCG(1, 1))
	for _, d := range []unit.Metres{30, 140, 260} {
		for _, interference := range []unit.Milliwatts{0, unit.DBm(-88).Milliwatts(), unit.DBm(-68).Milliwatts()} {
			const n = 50000
			decoded := 0.0
			for range n {
				if c.Decodes(c.Faded(d, rng.Uint64()), interference) {
					decoded++
				}
			}
			if want := c.Delivery(d, c.Mean(d), interference); math.Abs(decoded/n-want) > 0.01 {
				t.Errorf("over %g m under %g mW: %g decoded, Delivery says %g", d, interference, decoded/n, want)
			}
		}
	}
}

func TestNothingIsHeardBeyondReach(t *testing.T) {
	c := reference(t)
	reach := c.Farthest(c.Sensitivity())
	if !c.Decodes(c.Faded(reach-2, math.MaxUint64), 0) || c.Decodes(c.Faded(reach, math.MaxUint64), 0) {
		t.Errorf("%g m is not where the best fade stops being decoded", reach)
	}
}

func TestImpossibleParametersAreRefused(t *testing.T) {
	p := Reference()
	p.FarExponent = math.NaN()
	if _, err := New(p); err == nil {
		t.Error("an exponent that is no number was taken")
	}
}
