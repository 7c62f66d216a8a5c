package main

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"

	"cpsd/internal/chatter"
	"cpsd/internal/config"
	"cpsd/internal/medium"
	"cpsd/internal/testbed"
	"cpsd/unit"
)

// The requirement is cpsd's default one, and the paper's.
const (
	target                = 0.9
	linkRange unit.Metres = 150
	// linkFrames is the fewest from which a link is judged.
	linkFrames = 200
)

// The drive. Carrier sense reaches about 235 m, so the cars on either side of
// a receiver seldom hear each other.
const (
	vehicles                      = 8
	spacing  unit.Metres          = 130
	sway     unit.Metres          = 8 // how far each drifts from its place in the column
	speed    unit.MetresPerSecond = 25
)

// The load, which fills three quarters of the channel's time.
const (
	framesPerSecond = 36
	frameBytes      = 1500
)

// The timetable, from the start of a drive.
const (
	warmUp   = 8 * time.Second
	measured = 8 * time.Second
	// drain lets the last frames through the daemons' queues.
	drain = time.Second
)

// path is that of a car in the column: each speeds up and falls back in a rhythm of its own.
func path(car int) testbed.Path {
	steady := testbed.Drive(unit.Metres(car)*spacing, 0, speed)
	return func(d time.Duration) medium.Point {
		p := steady(d)
		p.East += sway * unit.Metres(math.Sin(d.Seconds()/4+2.4*float64(car)))
		return p
	}
}

// A car is a node with its application.
type car struct {
	witness
	node *testbed.Node
	talk *testbed.Process
	read int // how much of talk's output is in the log
}

// drive runs the column under one MAC, and tells progress of each second.
func drive(r testbed.Reporter, mac config.MAC, stretch int, progress func(elapsed time.Duration, lastSecond result)) result {
	bed := testbed.New(r, testbed.Options{Stretch: stretch})
	start := unit.InstantOf(time.Now())
	at := func(d time.Duration) unit.Instant { return start.Add(bed.Stretched(d)) }

	specs := make([]testbed.Spec, vehicles)
	for i := range specs {
		specs[i] = testbed.Spec{Path: path(i), Settings: testbed.Settings{"mac": mac}}
	}
	var cars []*car
	for _, n := range bed.Start(specs...) {
		cars = append(cars, &car{node: n, witness: witness{address: n.IP.Addr(), place: n.Place}, talk: n.Spawn("talk",
			"-address", n.IP.String(), "-bytes", strconv.Itoa(frameBytes),
			"-period", bed.Stretched(time.Second/framesPerSecond).String(),
			"-report", bed.Stretched(drain/4).String())})
	}

	witnesses := make([]witness, vehicles)
	for elapsed := time.Second; elapsed <= warmUp+measured; elapsed += time.Second {
		time.Sleep(time.Until(at(elapsed + drain).Time()))
		for i, c := range cars {
			c.catchUp(r)
			witnesses[i] = c.witness
		}
		progress(elapsed, window{at(elapsed - time.Second), at(elapsed), stretch, 1}.score(witnesses))
	}
	return window{at(warmUp), at(warmUp + measured), stretch, linkFrames}.score(witnesses)
}

// catchUp takes in what the car's application has reported since the last call.
func (c *car) catchUp(r testbed.Reporter) {
	if !c.talk.Running() || !c.node.Daemon.Running() || !c.node.GPS.Gpsd.Running() {
		r.Fatalf("a program on %s has ended", c.node.Name)
	}
	for line := range strings.Lines(c.talk.Log()[c.read:]) {
		if !strings.HasSuffix(line, "\n") {
			return
		}
		var news chatter.Log
		if err := json.Unmarshal([]byte(line), &news); err != nil {
			r.Fatalf("the application on %s said %q: %v", c.node.Name, line, err)
		}
		c.read += len(line)
		c.log.Sent, c.log.Heard = append(c.log.Sent, news.Sent...), append(c.log.Heard, news.Heard...)
	}
}
