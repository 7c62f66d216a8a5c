package walls

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

func box(x, y, side unit.Metres) []world.Point {
	return []world.Point{{X: x, Y: y}, {X: x + side, Y: y}, {X: x + side, Y: y + side}, {X: x, Y: y + side}}
}

func TestEachWallAndEachMetreIndoorsCosts(t *testing.T) {
	town := NewTown([][]world.Point{box(100, 0, 10), box(150, -5, 20)})
	for _, c := range []struct {
		fromX, toX, y unit.Metres
		want          unit.DB
	}{{0, 99, 4, 0}, {0, 104, 4, 10.6}, {0, 120, 4, 22}, {102, 107, 4, 2}, {-900, 900, 4, 48}, {0, 200, 12, 26}, {0, 200, 16, 0}} {
		if got, _ := town.Loss(world.Point{X: c.fromX, Y: c.y}, world.Point{X: c.toX, Y: c.y}); math.Abs(float64(got-c.want)) > 1e-9 {
			t.Errorf("%+v: it loses %g dB", c, got)
		}
	}
}

func TestTheIndexMissesNoBuilding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// No corner falls on a whole number, where an end of the path may be.
		metres := func(low, high int) unit.Metres { return unit.Metres(rapid.IntRange(low, high).Draw(t, "metres")) }
		var outlines [][]world.Point
		for range 12 {
			outlines = append(outlines, box(metres(0, 300)+0.3719, metres(0, 300)+0.1173, metres(3, 40)))
		}
		town := NewTown(outlines)
		a, b := world.Point{X: metres(-100, 400), Y: metres(-100, 400)}, world.Point{X: metres(-100, 400), Y: metres(-100, 400)}
		var want unit.DB
		for i := 0; i < len(outlines) && a != b; i++ {
			d := a.Distance(b)
			loss, _ := town.through(&town.buildings[i], &path{a, world.Point{X: (b.X - a.X) / d, Y: (b.Y - a.Y) / d}, d})
			want += loss
		}
		if got, _ := town.Loss(b, a); math.Abs(float64(min(got, Opaque)-min(want, Opaque))) > 1e-6 {
			t.Fatalf("it finds %g dB, and all buildings give %g", got, want)
		}
	})
}
