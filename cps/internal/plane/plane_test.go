package plane

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
	"cpsd/unit"
)

// inSpace returns a position's earth-centred coordinates, from the two axes of WGS 84.
func inSpace(lat, lon unit.Degrees) (x, y, z float64) {
	const a, b = 6378137.0, 6356752.314245
	sin, cos := math.Sincos(lat.Radians())
	normal := a * a / math.Hypot(a*cos, b*sin)
	return normal * cos * math.Cos(lon.Radians()), normal * cos * math.Sin(lon.Radians()), b * b / (a * a) * normal * sin
}

func drawPlane(t *rapid.T) Plane {
	lon := rapid.OneOf(rapid.Float64Range(-180, 180), rapid.Float64Range(179.99, 180), rapid.Float64Range(-180, -179.99))
	return At(unit.Degrees(rapid.IntRange(-78, 78).Draw(t, "lat")), unit.Degrees(lon.Draw(t, "lon")))
}

func drawPlace(t *rapid.T) motion.Vec {
	metres := rapid.IntRange(-1414, 1414)
	return motion.Vec{X: float64(metres.Draw(t, "east")), Y: float64(metres.Draw(t, "north"))}
}

func TestLengthsWithin2KilometresAreTrueToTwoInAThousand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, a, b := drawPlane(t), drawPlace(t), drawPlace(t)
		ax, ay, az := inSpace(p.Position(a))
		bx, by, bz := inSpace(p.Position(b))
		if chord := math.Hypot(math.Hypot(ax-bx, ay-by), az-bz); math.Abs(a.Sub(b).Len()-chord) > 0.002*chord {
			t.Fatalf("%v m on the plane are %v m", a.Sub(b).Len(), chord)
		}
	})
}

func TestPlaceUndoesPosition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, place := drawPlane(t), drawPlace(t)
		lat, lon := p.Position(place)
		if back := p.Place(lat, lon); !Valid(lat, lon) || back.Sub(place).Len() > 1e-6 {
			t.Fatalf("%v is at %v, %v, and comes back as %v", place, lat, lon, back)
		}
	})
}

func TestEastCrossesThe180thMeridian(t *testing.T) {
	p := At(0, 179.999)
	// At the equator, a degree is 111,319 m east and 110,574 m north.
	if got := p.Place(0.001, -179.999); got.Sub(motion.Vec{X: 222.639, Y: 110.574}).Len() > 0.001 {
		t.Errorf("it is at %v", got)
	}
}

func TestPolesAndNonsenseAreNotValid(t *testing.T) {
	nan := unit.Degrees(math.NaN())
	for _, p := range [][2]unit.Degrees{{90, 0}, {-89.1, 0}, {0, 180.1}, {0, -181}, {nan, 0}, {0, nan}} {
		if Valid(p[0], p[1]) {
			t.Errorf("%v is valid", p)
		}
	}
}

func TestACourseRunsClockwiseFromNorth(t *testing.T) {
	for want, v := range map[unit.Degrees]motion.Vec{0: {Y: 5}, 90: {X: 5}, 180: {Y: -5}, 270: {X: -5}} {
		if speed, track := Course(v); speed != 5 || track != want {
			t.Errorf("%v is %v m/s at %v°", v, speed, track)
		}
	}
}
