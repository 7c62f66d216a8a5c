package gprk

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

func position(within float64) *rapid.Generator[motion.Vec] {
	return rapid.Custom(func(t *rapid.T) motion.Vec {
		return motion.Vec{X: rapid.Float64Range(-within, within).Draw(t, "east"), Y: rapid.Float64Range(-within, within).Draw(t, "north")}
	})
}

var discs = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) region.Disc {
	return region.Disc{Centre: position(150).Draw(t, "centre"), Radius: unit.Metres(rapid.IntRange(150, 400).Draw(t, "radius"))}
}), 1, 30)

func TestSetCoverLosesNoVehicle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all, vehicles := discs.Draw(t, "discs"), rapid.SliceOfN(position(600), 0, 100).Draw(t, "vehicles")
		limit := rapid.IntRange(1, 7).Draw(t, "limit")
		var r region.Region
		r.Reset(150)
		new(SetCover).Cover(&r, all, vehicles, limit)
		if len(r.Discs) > limit {
			t.Fatalf("%d discs", len(r.Discs))
		}
		for _, v := range vehicles {
			for _, d := range all {
				if withoutRim(d).Contains(v) && region.Approaching(&r, &region.Region{}, v, motion.Vec{}).Clearance > 1e-6 {
					t.Fatalf("%v is in %v, and not in %v", v, d, r)
				}
			}
		}
	})
}

func TestSetCoverOfARoadIsItsTwoEnds(t *testing.T) {
	var all []region.Disc
	var vehicles []motion.Vec
	for x := -600.0; x <= 600; x += 25 {
		if vehicles = append(vehicles, motion.Vec{X: x}); math.Abs(x) <= 150 {
			all = append(all, region.Disc{Centre: motion.Vec{X: x}, Radius: 300})
		}
	}
	var r region.Region
	r.Reset(300)
	new(SetCover).Cover(&r, all, vehicles, 7)
	if len(r.Discs) != 2 || math.Abs(r.Discs[0].Centre.X-r.Discs[1].Centre.X) != 300 {
		t.Errorf("of %d discs it signals %v", len(all), r.Discs)
	}
}
