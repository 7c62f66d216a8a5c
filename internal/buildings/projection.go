package buildings

import (
	"math"
	"math/cmplx"
	"regexp"
	"strconv"
	"strings"
)

// A Projection maps between longitude and latitude and the metres of a SUMO network.
// It knows UTM, which netconvert uses unless it is told otherwise.
type Projection struct {
	// meridian is the zone's central one, in degrees.
	meridian float64
	// origin is where that meridian meets the equator, in the network's metres.
	origin Point
}

var utmZone = regexp.MustCompile(`\+proj=utm\b.*\+zone=(\d\d?)\b`)

// projectionOf reads a <location>. It returns nil for any projection but UTM.
func projectionOf(t *tag) *Projection {
	parameters := t.attr("projParameter")
	offset, ok := parsePoint(t.attr("netOffset"))
	m := utmZone.FindStringSubmatch(parameters)
	if !ok || m == nil {
		return nil
	}
	zone, _ := strconv.Atoi(m[1]) // it is digits
	if strings.Contains(parameters, "+south") {
		offset.Y += 10_000_000
	}
	return &Projection{meridian: float64(6*zone - 183), origin: Point{offset.X + 500_000, offset.Y}}
}

// These are for Krüger's series in the third flattening n of WGS 84. To n², they are
// true to about 20 cm.
const (
	flattening = 1 / 298.257223563
	n          = flattening / (2 - flattening)
	// radius is that of a circle as long as a meridian, times UTM's scale.
	radius  = 0.9996 * 6378137 / (1 + n) * (1 + n*n/4)
	radians = math.Pi / 180
)

// Metres converts a longitude and latitude.
func (p *Projection) Metres(degrees Point) Point {
	lat := degrees.Y * radians
	conformal := lat - (2*n-2*n*n/3)*math.Sin(2*lat) + 5*n*n/3*math.Sin(4*lat)
	sin, cos := math.Sincos((degrees.X - p.meridian) * radians)
	z := complex(math.Atan2(math.Tan(conformal), cos), math.Atanh(sin*math.Cos(conformal)))
	z += (n/2-2*n*n/3)*cmplx.Sin(2*z) + 13*n*n/48*cmplx.Sin(4*z)
	return Point{p.origin.X + radius*imag(z), p.origin.Y + radius*real(z)}
}

// Degrees is the inverse of Metres.
func (p *Projection) Degrees(metres Point) Point {
	z := complex((metres.Y-p.origin.Y)/radius, (metres.X-p.origin.X)/radius)
	z -= (n/2-2*n*n/3)*cmplx.Sin(2*z) + n*n/48*cmplx.Sin(4*z)
	conformal := math.Asin(math.Sin(real(z)) / math.Cosh(imag(z)))
	lat := conformal + (2*n-2*n*n/3)*math.Sin(2*conformal) + 7*n*n/3*math.Sin(4*conformal)
	return Point{p.meridian + math.Atan2(math.Sinh(imag(z)), math.Cos(real(z)))/radians, lat / radians}
}
