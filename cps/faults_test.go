package cps_test

import (
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// faults each befall a car, and last until they are mended.
var faults = map[string]func(*rapid.T, *fleet, *car){
	"restart": func(_ *rapid.T, f *fleet, c *car) { f.restart(c) },
	"stop":    func(_ *rapid.T, _ *fleet, c *car) { c.off = true },
	"deaf":    func(_ *rapid.T, _ *fleet, c *car) { c.deaf = true },
	"clock":   func(t *rapid.T, _ *fleet, c *car) { c.ahead = rapid.SampledFrom(clockErrors).Draw(t, "ahead") },
	"tunnel":  func(_ *rapid.T, _ *fleet, c *car) { c.receiver = func(*cps.Fix) bool { return false } },
	"jump": func(t *rapid.T, _ *fleet, c *car) {
		by := rapid.SampledFrom([]unit.Degrees{0.001, 0.01, 40}).Draw(t, "by")
		c.receiver = func(x *cps.Fix) bool { x.Position.Lat += by; return true }
	},
	"twin": func(_ *rapid.T, f *fleet, c *car) { twinOf(f.cars[0])(&c.cfg); f.restart(c) },
	"mend": func(_ *rapid.T, f *fleet, c *car) { f.mend(c) },
}

func (f *fleet) mend(c *car) {
	c.off, c.deaf, c.ahead, c.receiver = false, false, 0, nil
	if own := address(slices.Index(f.cars, c) + 1); c.cfg.Address != own {
		c.cfg.Address = own
		f.restart(c)
	}
}

func TestAFleetRecoversFromAnyRunOfFaults(t *testing.T) {
	long(t)
	names := rapid.SampledFrom(slices.Sorted(maps.Keys(faults)))
	rapid.Check(t, func(t *rapid.T) {
		f := newFleet(t)
		f.seed = rapid.Uint64().Draw(t, "seed")
		keys := rapid.SampledFrom([][]string{nil, {oldKey}}).Draw(t, "keys")
		for _, c := range f.column(rapid.IntRange(2, 4).Draw(t, "cars")) {
			c.vel = motion.Vec{X: 20}
			f.setKeys(c, keys...)
		}
		f.allowOverlap(func() {
			for range rapid.IntRange(1, 6).Draw(t, "faults") {
				f.run(time.Duration(rapid.IntRange(0, 60).Draw(t, "tenths")) * 100 * time.Millisecond)
				faults[names.Draw(t, "fault")](t, f, f.cars[rapid.IntRange(0, len(f.cars)-1).Draw(t, "car")])
			}
			f.run(2 * time.Second)
			for _, c := range f.cars {
				f.mend(c)
			}
			f.run(recovery)
		})
		for c, rate := range f.rates(2 * time.Second) {
			if s := c.Status(); rate < 8 || s.Known != len(f.cars)-1 {
				t.Fatalf("%v sends %v frames a second, and says %+v", c.cfg.Address, rate, s)
			}
		}
	})
}

func TestEveryScheduleThatIsTakenWorks(t *testing.T) {
	long(t)
	rapid.Check(t, func(t *rapid.T) {
		f := newFleet(t)
		f.seed, f.payload = rapid.Uint64().Draw(t, "seed"), 50
		f.cfg.Slot = time.Duration(rapid.IntRange(500, 20_000).Draw(t, "µs")) * time.Microsecond
		f.cfg.Width = rapid.SampledFrom([]unit.MHz{10, 20}).Draw(t, "width")
		f.cfg.Rate = rapid.SampledFrom(ofdm.Rates(f.cfg.Width)).Draw(t, "rate")
		f.cfg.ControlRadio = rapid.Bool().Draw(t, "control radio")
		f.cfg.Election = rapid.SampledFrom(mixes["mixed"]).Draw(t, "election")
		f.cfg.Tracking = rapid.SampledFrom([]cps.Tracking{cps.TrackUKF, cps.TrackVelocity, cps.TrackHold}).Draw(t, "tracking")
		if f.cfg.Check() != nil {
			t.Skip("its slot is too short for a beacon")
		}
		keys := rapid.SampledFrom([][]string{nil, {oldKey}}).Draw(t, "keys")
		for _, c := range f.column(3) {
			c.period = rapid.SampledFrom([]time.Duration{200 * time.Microsecond, 100 * time.Millisecond}).Draw(t, "period")
			f.setKeys(c, keys...)
		}
		f.allowOverlap(func() { f.run(1000*f.cfg.Slot + time.Second) })
		for c, rate := range f.rates(2 * time.Second) {
			if s := c.Status(); rate < 5 || s.Known != 2 || len(s.Rejected) > 0 {
				t.Fatalf("%v sends %v frames a second, and says %+v", c.cfg.Address, rate, s)
			}
		}
	})
}
