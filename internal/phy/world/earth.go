package world

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"cpsd/unit"
)

// The ellipsoid of WGS 84: its radius at the equator in metres, and its eccentricity squared.
const equator, eccentricity2 = 6378137, 6.69437999014e-3

// OnEarth returns a place in metres from the Earth's centre.
func OnEarth(lat, lon unit.Degrees) r3.Vec {
	sinLon, cosLon := math.Sincos(lon.Radians())
	sinLat, cosLat := math.Sincos(lat.Radians())
	n := equator / math.Sqrt(1-eccentricity2*sinLat*sinLat)
	return r3.Vec{X: n * cosLat * cosLon, Y: n * cosLat * sinLon, Z: n * (1 - eccentricity2) * sinLat}
}

// LatLon is the inverse of OnEarth.
func LatLon(v r3.Vec) (lat, lon unit.Degrees) {
	return unit.Degrees(math.Atan2(v.Z, (1-eccentricity2)*math.Hypot(v.X, v.Y)) * 180 / math.Pi), unit.Degrees(math.Atan2(v.Y, v.X) * 180 / math.Pi)
}

// A Plane touches the Earth at its Origin.
type Plane struct{ Origin, east, north r3.Vec }

// PlaneAt returns the plane that touches at a place.
func PlaneAt(lat, lon unit.Degrees) *Plane {
	sinLon, cosLon := math.Sincos(lon.Radians())
	sinLat, cosLat := math.Sincos(lat.Radians())
	return &Plane{OnEarth(lat, lon), r3.Vec{X: -sinLon, Y: cosLon}, r3.Vec{X: -sinLat * cosLon, Y: -sinLat * sinLon, Z: cosLat}}
}

// Place returns the point of the plane above a place on Earth.
func (p *Plane) Place(v r3.Vec) Point {
	chord := r3.Sub(v, p.Origin)
	return Point{unit.Metres(r3.Dot(chord, p.east)), unit.Metres(r3.Dot(chord, p.north))}
}
