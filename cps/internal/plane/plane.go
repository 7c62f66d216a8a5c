// Package plane owns the flat map around a node, in metres east and north of an
// origin. Within 2 km of the origin its lengths are true to 0.2% up to 78° of
// latitude, so a node moves the origin along as it drives.
package plane

import (
	"math"

	"cpsd/cps/internal/motion"
	"cpsd/unit"
)

// The ellipsoid of WGS 84: its radius at the equator, and its eccentricity squared.
const (
	equatorMetres = 6378137.0
	eccentricity2 = 6.69437999014e-3
)

// MaxLatitude is the limit of a plane's positions. At the poles, east has no meaning.
const MaxLatitude unit.Degrees = 89

// A Plane maps between the ellipsoid and metres.
type Plane struct {
	lat, lon unit.Degrees
	// east and north are the metres in a degree.
	east, north float64
}

// Valid says whether a position is one that a plane can hold.
func Valid(lat, lon unit.Degrees) bool {
	return lat >= -MaxLatitude && lat <= MaxLatitude && lon >= -180 && lon <= 180
}

// At returns the plane with the given origin.
func At(lat, lon unit.Degrees) Plane {
	sin, cos := math.Sincos(lat.Radians())
	w := 1 - eccentricity2*sin*sin
	primeVertical := equatorMetres / math.Sqrt(w) * math.Pi / 180
	return Plane{lat: lat, lon: lon, east: primeVertical * cos, north: primeVertical * (1 - eccentricity2) / w}
}

// Place converts a latitude and longitude to metres from the origin.
func (p *Plane) Place(lat, lon unit.Degrees) motion.Vec {
	return motion.Vec{X: float64(wrap(lon-p.lon)) * p.east, Y: float64(lat-p.lat) * p.north}
}

// Position is the inverse of Place.
func (p *Plane) Position(v motion.Vec) (lat, lon unit.Degrees) {
	return p.lat + unit.Degrees(v.Y/p.north), wrap(p.lon + unit.Degrees(v.X/p.east))
}

// wrap brings a longitude back across the 180th meridian.
func wrap(d unit.Degrees) unit.Degrees { return d - 360*unit.Degrees(math.Round(float64(d)/360)) }

// Course returns a velocity's speed, and its bearing from 0 to 360°.
func Course(v motion.Vec) (unit.MetresPerSecond, unit.Degrees) {
	track := math.Atan2(v.X, v.Y) * 180 / math.Pi
	if track < 0 {
		track += 360
	}
	return unit.MetresPerSecond(v.Len()), unit.Degrees(track)
}
