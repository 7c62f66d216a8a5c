// Package motion owns the tracking of vehicles in a local east/north plane: the
// paper's IDM/ACC driver model, the unscented Kalman filter that runs it, and
// the detection of the lane changes and turns that the model leaves out.
package motion

import (
	"math"

	"cpsd/unit"
)

// A Vec is a position in metres or a velocity in metres a second. X is east and Y north.
type Vec struct{ X, Y float64 }

// Add returns v + u.
func (v Vec) Add(u Vec) Vec { return Vec{v.X + u.X, v.Y + u.Y} }

// Sub returns v − u.
func (v Vec) Sub(u Vec) Vec { return Vec{v.X - u.X, v.Y - u.Y} }

// Scale returns v times k.
func (v Vec) Scale(k float64) Vec { return Vec{v.X * k, v.Y * k} }

// Dot returns the inner product.
func (v Vec) Dot(u Vec) float64 { return v.X*u.X + v.Y*u.Y }

// Len returns the length.
func (v Vec) Len() float64 { return math.Sqrt(v.Len2()) }

// Len2 returns the square of the length.
func (v Vec) Len2() float64 { return v.Dot(v) }

// left returns v turned a quarter anticlockwise.
func (v Vec) left() Vec { return Vec{-v.Y, v.X} }

// A State is a vehicle's position and velocity at an instant.
type State struct {
	At       unit.Instant
	Pos, Vel Vec
}

// PosAt returns the position at t, along a straight line.
func (s State) PosAt(t unit.Instant) Vec { return s.Pos.Add(s.Vel.Scale(seconds(s.At, t))) }

func seconds(from, to unit.Instant) float64 { return float64(to-from) * 1e-9 }
