package region

import (
	"testing"

	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
	"cpsd/unit"
)

func position(within float64) *rapid.Generator[motion.Vec] {
	return rapid.Custom(func(t *rapid.T) motion.Vec {
		return motion.Vec{X: rapid.Float64Range(-within, within).Draw(t, "east"), Y: rapid.Float64Range(-within, within).Draw(t, "north")}
	})
}

var discs = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Disc {
	return Disc{Centre: position(150).Draw(t, "centre"), Radius: unit.Metres(rapid.IntRange(150, 400).Draw(t, "radius"))}
}), 1, 30)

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
		p, v := position(1500).Draw(t, "offset"), position(70).Draw(t, "velocity")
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
