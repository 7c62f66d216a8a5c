package motion

import (
	"math"
	"testing"
)

func TestACC(t *testing.T) {
	d := driver{desired: 30, headway: 1, accel: 1}
	for _, c := range []struct {
		name        string
		speed, want float64
		lead        Leader
	}{
		{"from rest", 0, 1, Leader{}},
		{"at the desired speed", 30, 0, Leader{}},
		{"above the desired speed", 60, -1.5 * (1 - math.Pow(0.5, 4/1.5)), Leader{}},
		{"at the equilibrium gap", 20, 0, Leader{Gap: 22, Speed: 20}},
		{"at twice that gap", 15, 0.9375 * (1 - math.Pow(0.5, 2/0.9375)), Leader{Gap: 34, Speed: 15}},
		{"cut up, where plain IDM brakes at 3 m/s²", 20, -0.03 + 0.99*1.5*math.Tanh(-2), Leader{Gap: 11, Speed: 20}},
		{"standing in a queue", 0, 0, Leader{Gap: 2}},
		{"about to crash", 30, -maxBraking, Leader{Gap: 0.01}},
	} {
		if got := d.acc(c.speed, d.free(c.speed), c.lead); !(math.Abs(got-c.want) < 0.01) {
			t.Errorf("%s: %.3f m/s², want %.3f", c.name, got, c.want)
		}
	}
}

func TestApproximations(t *testing.T) {
	for x := 0.001; x <= 1; x += 0.001 {
		for _, k := range []float64{1, 2, 5, 1000} {
			if miss := power(x, k) - math.Pow(x, k); math.Abs(miss) > 0.02 {
				t.Fatalf("power(%g, %g) is off by %g", x, k, miss)
			}
		}
		if miss := decay(20*x) - math.Exp(-20*x); math.Abs(miss) > 0.003 {
			t.Fatalf("decay(%g) is off by %g", 20*x, miss)
		}
	}
}
