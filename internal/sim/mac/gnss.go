package mac

import (
	"math"
	"math/rand/v2"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

const (
	// Traces are laid on Detroit, as in the paper.
	originLat, originLon unit.Degrees = 42.35, -83.06
	// WGS 84's radii of curvature there, in metres: along the meridian and across it.
	meridianRadius, normalRadius = 6364430, 6387848
	radiansPerDegree             = math.Pi / 180
)

// GNSS describes the vehicles' position receivers.
type GNSS struct {
	// Error is the deviation of a fix, east and north alike.
	Error unit.Metres
	// Memory is how long an error takes to decay to 1/e. At zero each fix has its own.
	Memory time.Duration
	// Period is the time between fixes, and Delay the age of each when it arrives.
	Period, Delay time.Duration
	// Origin is the point of the trace that lies at the origin's latitude and longitude.
	Origin world.Point
}

// Position returns where on the Earth a point of the trace lies.
func (g *GNSS) Position(p world.Point) cps.Position {
	lat := originLat + unit.Degrees(p.Y-g.Origin.Y)/(meridianRadius*radiansPerDegree)
	return cps.Position{Lat: lat, Lon: originLon + unit.Degrees(float64(p.X-g.Origin.X)/metresPerDegreeEast(lat))}
}

// Point is the inverse of Position.
func (g *GNSS) Point(p cps.Position) world.Point {
	return world.Point{
		X: g.Origin.X + unit.Metres(float64(p.Lon-originLon)*metresPerDegreeEast(p.Lat)),
		Y: g.Origin.Y + unit.Metres(p.Lat-originLat)*meridianRadius*radiansPerDegree,
	}
}

// metresPerDegreeEast is the length of a degree of longitude.
func metresPerDegreeEast(lat unit.Degrees) float64 {
	return normalRadius * radiansPerDegree * math.Cos(lat.Radians())
}

// feed gives a vehicle its fixes, for as long as it is on the road.
func (g *GNSS) feed(h *Host, locate func(cps.Fix)) {
	r := newReceiver(g, h.random("fixes"))
	h.World.Every(h.World.Now(), g.Period, func() bool {
		if h.Vehicle.Gone {
			return false
		}
		now := h.World.Now()
		if fix := r.fix(h.clock(now), h.Vehicle.At(now), h.Vehicle.Velocity); g.Delay == 0 {
			locate(fix)
		} else {
			late := fix // only a delayed fix need be on the heap
			h.World.At(now+g.Delay, func() { locate(late) })
		}
		return true
	})
}

// A receiver is one vehicle's source of fixes.
type receiver struct {
	*GNSS
	rng         *rand.Rand
	correlation float64 // of the error, from fix to fix
	east, north float64 // the error, in standard deviations
}

func newReceiver(g *GNSS, rng *rand.Rand) *receiver {
	r := &receiver{GNSS: g, rng: rng, east: rng.NormFloat64(), north: rng.NormFloat64()}
	if g.Memory > 0 {
		r.correlation = math.Exp(-g.Period.Seconds() / g.Memory.Seconds())
	}
	return r
}

func (r *receiver) fix(at unit.Instant, p world.Point, v world.Velocity) cps.Fix {
	fresh := math.Sqrt(1 - r.correlation*r.correlation)
	r.east = r.correlation*r.east + fresh*r.rng.NormFloat64()
	r.north = r.correlation*r.north + fresh*r.rng.NormFloat64()
	p.X += r.Error * unit.Metres(r.east)
	p.Y += r.Error * unit.Metres(r.north)
	v.East += velocityError * unit.MetresPerSecond(r.rng.NormFloat64())
	v.North += velocityError * unit.MetresPerSecond(r.rng.NormFloat64())
	return cps.Fix{At: at, Position: r.Position(p), Speed: v.Speed(), Track: v.Track(), HasSpeed: true, HasTrack: true}
}
