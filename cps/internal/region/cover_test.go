package region

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
	"cpsd/unit"
)

func place(within float64) *rapid.Generator[motion.Vec] {
	return rapid.Custom(func(t *rapid.T) motion.Vec {
		return motion.Vec{X: rapid.Float64Range(-within, within).Draw(t, "east"), Y: rapid.Float64Range(-within, within).Draw(t, "north")}
	})
}

var discs = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Disc {
	return Disc{Centre: place(150).Draw(t, "centre"), Radius: unit.Metres(rapid.IntRange(150, 400).Draw(t, "radius"))}
}), 1, 30)

func TestSetCoverLosesNoVehicle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all, vehicles := discs.Draw(t, "discs"), rapid.SliceOfN(place(600), 0, 100).Draw(t, "vehicles")
		limit := rapid.IntRange(1, 7).Draw(t, "limit")
		var r Region
		r.Reset(150)
		new(Coverer).Cover(&r, all, vehicles, limit)
		if len(r.Discs) > limit {
			t.Fatalf("%d discs", len(r.Discs))
		}
		for _, v := range vehicles {
			for _, d := range all {
				if (Disc{d.Centre, d.Radius * (1 - rim)}).Contains(v) && r.approach(v, motion.Vec{}).Clearance > 1e-6 {
					t.Fatalf("%v is in %v, and not in %v", v, d, r)
				}
			}
		}
	})
}

func TestSetCoverOfARoadIsItsTwoEnds(t *testing.T) {
	var all []Disc
	var vehicles []motion.Vec
	for x := -600.0; x <= 600; x += 25 {
		if vehicles = append(vehicles, motion.Vec{X: x}); math.Abs(x) <= 150 {
			all = append(all, Disc{Centre: motion.Vec{X: x}, Radius: 300})
		}
	}
	var r Region
	r.Reset(300)
	new(Coverer).Cover(&r, all, vehicles, 7)
	if len(r.Discs) != 2 || math.Abs(r.Discs[0].Centre.X-r.Discs[1].Centre.X) != 300 {
		t.Errorf("of %d discs it signals %v", len(all), r.Discs)
	}
}

func TestAConflictIsMutualAndComesWhenForetold(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var regions [2]Region
		for i := range regions {
			regions[i].Reset(unit.Metres(rapid.IntRange(150, 400).Draw(t, "radius")))
			for _, d := range discs.Draw(t, "discs") {
				regions[i].Add(d)
			}
		}
		a, b := &regions[0], &regions[1]
		p, v := place(1500).Draw(t, "offset"), place(70).Draw(t, "velocity")
		if Conflict(a, b, p) != Conflict(b, a, p.Scale(-1)) {
			t.Fatal("only one sees the conflict")
		}
		seconds := Approaching(a, b, p, v).Seconds
		for at := 0.0; at < min(seconds-1e-3, 60); at += 0.25 {
			if Conflict(a, b, p.Add(v.Scale(at))) {
				t.Fatalf("foretold for %g s, and there at %g s", seconds, at)
			}
		}
		if seconds < 60 && Approaching(a, b, p.Add(v.Scale(seconds)), v).Clearance > 0.01 {
			t.Fatalf("foretold for %g s, and not there then", seconds)
		}
	})
}
