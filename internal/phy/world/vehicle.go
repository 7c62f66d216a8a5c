package world

import (
	"math"
	"time"

	"cpsd/unit"
)

// A Point is a position on the plane: X is east and Y is north.
type Point struct{ X, Y unit.Metres }

// Distance is the distance to q.
func (p Point) Distance(q Point) unit.Metres {
	dx, dy := float64(p.X-q.X), float64(p.Y-q.Y)
	return unit.Metres(math.Sqrt(dx*dx + dy*dy))
}

// After is the position reached from p at velocity v in so many seconds.
func (p Point) After(v Velocity, seconds float64) Point {
	return Point{p.X + unit.Metres(float64(v.East)*seconds), p.Y + unit.Metres(float64(v.North)*seconds)}
}

// VelocityTo is the velocity that reaches q in a time.
func (p Point) VelocityTo(q Point, in time.Duration) Velocity {
	seconds := unit.Metres(in.Seconds())
	return Velocity{unit.MetresPerSecond((q.X - p.X) / seconds), unit.MetresPerSecond((q.Y - p.Y) / seconds)}
}

// A Velocity is a speed with its direction.
type Velocity struct{ East, North unit.MetresPerSecond }

// Minus is v relative to w.
func (v Velocity) Minus(w Velocity) Velocity { return Velocity{v.East - w.East, v.North - w.North} }

// Speed is the velocity's size.
func (v Velocity) Speed() unit.MetresPerSecond {
	return unit.MetresPerSecond(math.Sqrt(float64(v.East*v.East + v.North*v.North)))
}

// Track is the velocity's direction, clockwise from north.
func (v Velocity) Track() unit.Degrees {
	return unit.Degrees(math.Mod(math.Atan2(float64(v.East), float64(v.North))*180/math.Pi+360, 360))
}

// A Vehicle is one stay on the road. An id that leaves and comes back is a new Vehicle.
type Vehicle struct {
	// Index is its index in a Table. Another vehicle gets it once this one is Gone.
	Index int
	Gone  bool
	// Velocity holds until the next World.Move.
	Velocity Velocity
	// Heading is clockwise from north, and is kept at rest.
	Heading unit.Degrees
	// Serial counts the vehicles that came before it.
	Serial uint64
	ID     string

	from  Point
	since time.Duration
}

// At is its position at a time.
func (v *Vehicle) At(t time.Duration) Point {
	return v.from.After(v.Velocity, float64(t-v.since)/float64(time.Second))
}

// A Table holds one value for each vehicle on the road, by Vehicle.Index.
type Table[T any] []T

// Get returns a vehicle's value, or the zero value if it has none or is Gone.
func (t Table[T]) Get(v *Vehicle) (value T) {
	if !v.Gone && v.Index < len(t) {
		value = t[v.Index]
	}
	return value
}

// Set enters a vehicle's value.
func (t *Table[T]) Set(v *Vehicle, value T) {
	for len(*t) <= v.Index {
		*t = append(*t, *new(T))
	}
	(*t)[v.Index] = value
}
