package main

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"

	"cpsd/internal/daemon/config"
	"cpsd/internal/phy/world"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
	"cpsd/unit"
)

// The requirement is cpsd's default one, and the paper's.
const (
	target                = 0.9
	linkRange unit.Metres = 150
	// linkFrames is the fewest frames with which a link is scored.
	linkFrames = 200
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

// The load of each car. Derived: together they would fill four slots in five if
// none were used twice.
const (
	framesPerSecond = 40
	frameBytes      = 1500
)

// The timetable, from when the applications start. Tuned: enough for linkFrames
// on each link, against the time that the emulator takes.
const (
	warmUp   = 3 * time.Second
	measured = 6 * time.Second
	// drain lets the last frames through the daemons' queues. One that takes longer counts as lost.
	drain = 500 * time.Millisecond
)

// path is that of a car in the column: each speeds up and falls back in a rhythm of its own.
func path(car int) testbed.Path {
	steady := testbed.Drive(unit.Metres(car)*spacing, 0, speed)
	return func(d time.Duration) world.Point {
		p := steady(d)
		p.X += sway * unit.Metres(math.Sin(d.Seconds()/4+2.4*float64(car)))
		return p
	}
}

// A car is a node with its application.
type car struct {
	carLog
	node *testbed.Node
	talk *testbed.Process
	read int // how much of talk's output is in the log
}

// A column is the cars on their bed.
type column struct {
	r       testbed.Reporter
	bed     *testbed.Bed
	nodes   []*testbed.Node
	stretch int
}

func newColumn(r testbed.Reporter, stretch int) column {
	c := column{r: r, bed: testbed.New(r, testbed.Options{Stretch: stretch}), stretch: stretch}
	for i := range vehicles {
		c.nodes = append(c.nodes, c.bed.Add(testbed.Spec{Path: path(i)}))
	}
	for _, n := range c.nodes {
		n.GPS.AwaitGpsd()
	}
	return c
}

// start takes the cars back to the start of the road, with new daemons and applications.
func (c column) start(mac config.MAC) (cars []*car) {
	c.bed.Rewind()
	for _, n := range c.nodes {
		n.Configure(testbed.Settings{"mac": mac})
		n.StartDaemon()
	}
	for _, n := range c.nodes {
		n.AwaitTAP()
	}
	for _, n := range c.nodes {
		cars = append(cars, &car{node: n, carLog: carLog{address: n.IP.Addr(), position: n.Position}, talk: n.Spawn("talk",
			"-address", n.IP.String(), "-bytes", strconv.Itoa(frameBytes),
			"-period", c.bed.Stretched(time.Second/framesPerSecond).String(),
			"-report", c.bed.Stretched(drain/2).String())})
	}
	return cars
}

// drive runs the column under one MAC, and calls progress after each second.
func (c column) drive(mac config.MAC, progress func(elapsed time.Duration, lastSecond result)) result {
	cars := c.start(mac)
	start := unit.InstantOf(time.Now())
	at := func(d time.Duration) unit.Instant { return start.Add(c.bed.Stretched(d)) }
	logs := make([]carLog, vehicles)
	for elapsed := time.Second; elapsed <= warmUp+measured; elapsed += time.Second {
		time.Sleep(time.Until(at(elapsed + drain).Time()))
		for i, car := range cars {
			car.catchUp(c.r)
			logs[i] = car.carLog
		}
		progress(elapsed, window{at(elapsed - time.Second), at(elapsed), c.stretch, 1}.score(logs))
	}
	for _, car := range cars {
		car.talk.Kill()
	}
	for _, car := range cars {
		car.node.Daemon.Stop()
	}
	return window{at(warmUp), at(warmUp + measured), c.stretch, linkFrames}.score(logs)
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
		var news loadgen.Log
		if err := json.Unmarshal([]byte(line), &news); err != nil {
			r.Fatalf("the application on %s said %q: %v", c.node.Name, line, err)
		}
		c.read += len(line)
		c.log.Sent, c.log.Received = append(c.log.Sent, news.Sent...), append(c.log.Received, news.Received...)
	}
}
