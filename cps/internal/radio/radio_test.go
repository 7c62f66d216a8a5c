package radio

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

var model = NewModel(ofdm.Mode{Width: 10, Rate: 6})

func TestSINRInvertsDeliveryAndSlopeIsItsDerivative(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		delivery := rapid.Float64Range(0.05, 0.995).Draw(t, "delivery")
		sinr := model.SINR(delivery)
		const step unit.DB = 1e-4
		slope := (model.Delivery(sinr*step.Ratio()) - delivery) / float64(step)
		if math.Abs(model.Delivery(sinr)-delivery) > 1e-9 || math.Abs(slope/model.Slope(delivery)-1) > 1e-3 {
			t.Fatalf("at a SINR of %g: delivery %g, slope %g against %g", sinr, model.Delivery(sinr), model.Slope(delivery), slope)
		}
	})
}

func TestTheFitFindsTheLawUnderFadingAndFollowsAChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	fit := NewPathLoss(150)
	for _, truth := range []Law{{150, unit.DBm(-77).Milliwatts(), 3.8}, {150, unit.DBm(-70).Milliwatts(), 2.6}} {
		for range 20_000 {
			d := unit.Metres(10 + 250*rng.Float64())
			fit.Add(d, (truth.Power(d) * unit.Milliwatts(math.Pow(rng.ExpFloat64(), 1/fadingShape))).DBm())
			fit.Add(d, 0) // a card that does not tell
		}
		// The prior holds the exponent back by about a fifth of its error.
		if got := fit.Law(model); math.Abs(got.Exponent-truth.Exponent) > 0.45 || math.Abs(float64(got.AtSpan.DBm()-truth.AtSpan.DBm())) > 0.7 {
			t.Errorf("fitted %v to %v", got, truth)
		}
	}
}
