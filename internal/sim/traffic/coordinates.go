package traffic

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Coordinates says what a trace's x and y are.
type Coordinates string

// The kinds of coordinates.
const (
	Detect    Coordinates = ""       // tell from the file, and refuse it where that cannot be done
	Cartesian Coordinates = "metres" // SUMO's default
	LonLat    Coordinates = "lonlat" // as from sumo --fcd-output.geo
)

// metresPerDegree is that of a great circle, near enough to tell units apart.
const metresPerDegree = 111_195

// A unitDetector gathers evidence of a trace's units from its first steps. It judges
// each move alone, since in a sum one jump outweighs all the driving.
type unitDetector struct {
	previous     map[string]Vehicle
	previousTime float64
	first        *Vehicle
	spread       float64 // the farthest from the first position, in the file's units
	// The metres covered in the moves whose speeds fit each unit.
	fitMetres, fitDegrees float64
	// The moves that, in degrees, would be too fast for a vehicle, and the others.
	fast, slow     int
	outsideDegrees bool
}

// apart is the distance in the file's units, the short way round if they are degrees.
func apart(a, b Vehicle) float64 {
	return math.Hypot(math.Remainder(float64(a.X-b.X), 360), float64(a.Y-b.Y))
}

func (d *unitDetector) observe(step Step) {
	now := make(map[string]Vehicle, len(step.Vehicles))
	elapsed := step.Time.Seconds() - d.previousTime
	for _, v := range step.Vehicles {
		now[v.ID] = v
		if d.first == nil {
			d.first = &v
		}
		d.outsideDegrees = d.outsideDegrees || !inDegrees(v)
		d.spread = max(d.spread, apart(v, *d.first))
		if was, ok := d.previous[v.ID]; ok && apart(v, was) > 0 {
			d.observeMove(was, v, elapsed)
		}
	}
	d.previous, d.previousTime = now, step.Time.Seconds()
}

func (d *unitDetector) observeMove(from, to Vehicle, seconds float64) {
	moved := apart(from, to)
	if moved*metresPerDegree/seconds > 10*topSpeed {
		d.fast++
	} else {
		d.slow++
	}
	if !from.HasSpeed || !to.HasSpeed {
		return
	}
	switch driven := math.Abs(float64(from.Speed+to.Speed)) / 2 * seconds; {
	case driven/moved > math.Sqrt(metresPerDegree):
		d.fitDegrees += driven
	case driven/moved < speedMisfit && moved/driven < speedMisfit:
		d.fitMetres += min(moved, driven)
	}
}

func inDegrees(v Vehicle) bool { return math.Abs(float64(v.X)) <= 180 && math.Abs(float64(v.Y)) <= 90 }

// proven returns the units where the numbers leave no doubt. That overrides the
// header, since SUMO writes metres in spite of --fcd-output.geo when its
// network has no projection.
func (d *unitDetector) proven() Coordinates {
	switch {
	case d.outsideDegrees:
		return Cartesian
	case max(d.fitMetres, d.fitDegrees) < provingMetres:
		return Detect
	case d.fitDegrees > d.fitMetres:
		return LonLat
	}
	return Cartesian
}

// likely returns the units that weaker evidence points to, if any.
func (d *unitDetector) likely(marked Coordinates, decimals int) Coordinates {
	switch {
	case marked != Detect:
		return marked
	case decimals <= coarseDecimals && d.spread > 0 && d.spread < 1: // too coarse for degrees, and too close for metres
		return Detect
	case decimals <= coarseDecimals:
		return Cartesian
	case d.spread > 0 && d.spread < 2: // as metres, all would share one parking space
		return LonLat
	case d.fast > d.slow:
		return Cartesian
	}
	return Detect
}

// A plane touches the Earth at a trace's first position.
type plane struct{ *world.Plane }

func planeAt(v Vehicle) *plane { return &plane{world.PlaneAt(unit.Degrees(v.Y), unit.Degrees(v.X))} }

// project turns a vehicle's longitude and latitude into metres.
func (p *plane) project(v *Vehicle) error {
	if !inDegrees(*v) {
		return fmt.Errorf("vehicle %q is at (%g, %g), which is no longitude and latitude: if the trace is in metres, give --coordinates metres", v.ID, v.X, v.Y)
	}
	place := world.OnEarth(unit.Degrees(v.Y), unit.Degrees(v.X))
	if unit.Metres(r3.Norm(r3.Sub(place, p.Origin))) > maxExtent {
		return fmt.Errorf("vehicle %q is past the limit of %g km from the trace's first position: cut out a smaller area", v.ID, maxExtent/1000)
	}
	at := p.Place(place)
	v.X, v.Y = at.X, at.Y
	return nil
}
