package main

import (
	"math"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/internal/testbed"
	"cpsd/unit"
)

// The requirement is cpsd's default one, and the paper's.
const (
	target                = 0.9
	linkRange unit.Metres = 150
)

// The drive. Derived: neighbours stay in range (spacing + 2·sway < linkRange).
// Carrier sense reaches about 235 m, so the cars on either side of a receiver
// seldom sense each other.
const (
	vehicles                      = 8
	spacing  unit.Metres          = 130
	sway     unit.Metres          = 8 // how far each drifts from its position in the column
	speed    unit.MetresPerSecond = 25
)

// A leg is a part of the drive, with the load of each car.
type leg struct {
	name                        string
	framesPerSecond, frameBytes int
	// The timetable is from when the applications start.
	warmUp, measured time.Duration
	// linkFrames is the fewest frames with which a link is scored.
	linkFrames int
}

// The legs, in their order. Tuned: the times are enough for linkFrames on each
// link, against the time that the emulator takes.
var (
	// quiet has the load of CAMs at their highest rate.
	quiet = leg{name: "Quiet", framesPerSecond: 10, frameBytes: 300, measured: 3 * time.Second, linkFrames: 20}
	// Derived: together the crowded cars would fill four slots in five if none were used twice.
	crowded = leg{name: "Crowded", framesPerSecond: 40, frameBytes: 1500, warmUp: 3 * time.Second, measured: 6 * time.Second, linkFrames: 200}
)

// drain lets the last frames through the daemons' queues. One that takes longer counts as lost.
const drain = 500 * time.Millisecond

// path is that of a car in the column: each speeds up and falls back in a rhythm of its own.
func path(car int) testbed.Path {
	steady := testbed.Drive(unit.Metres(car)*spacing, 0, speed)
	return func(d time.Duration) world.Point {
		p := steady(d)
		p.X += sway * unit.Metres(math.Sin(d.Seconds()/4+2.4*float64(car)))
		return p
	}
}
