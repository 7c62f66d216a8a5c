// Package unit owns the physical quantities that cpsd's packages exchange, so
// that a decibel cannot be added to a watt.
package unit

import "math"

// Metres is a length.
type Metres float64

// MetresPerSecond is a speed.
type MetresPerSecond float64

// Degrees is a latitude, a longitude, or a bearing clockwise from true north.
type Degrees float64

// Radians returns the angle in radians.
func (d Degrees) Radians() float64 { return float64(d) * math.Pi / 180 }

// MHz is a frequency or the width of a channel.
type MHz int

// Mbps is a bit rate on the air, in megabits a second.
type Mbps float64

// DB is a ratio of two powers, in decibels.
type DB float64

// Ratio returns the linear ratio.
func (d DB) Ratio() float64 { return math.Exp(float64(d) * math.Ln10 / 10) }

// Decibels returns a linear power ratio in decibels.
func Decibels(ratio float64) DB { return DB(10 * math.Log10(ratio)) }

// DBm is a power in decibels above one milliwatt.
type DBm float64

// Milliwatts returns the power on the linear scale, where powers add.
func (p DBm) Milliwatts() Milliwatts { return Milliwatts(DB(p).Ratio()) }

// Milliwatts is a power on the linear scale.
type Milliwatts float64

// DBm returns the power on the logarithmic scale.
func (p Milliwatts) DBm() DBm { return DBm(Decibels(float64(p))) }
