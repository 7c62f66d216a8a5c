package main

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/config"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
	"cpsd/unit"
)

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
	referee *referee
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
	c.referee = newReferee(c.bed, c.nodes)
	return c
}

// A watcher is told how each second of a leg went.
type watcher func(l leg, elapsed time.Duration, lastSecond result)

// drive takes the cars back to the start of the road, and runs both legs with new daemons under one MAC.
func (c column) drive(mac config.MAC, watch watcher) (whenQuiet, whenCrowded result) {
	c.bed.Rewind()
	c.referee.begin(mac)
	for _, n := range c.nodes {
		n.Configure(testbed.Settings{"mac": mac, "schedule.access": nil, "record.directory": recordings(n)})
		n.StartDaemon()
	}
	for _, n := range c.nodes {
		n.AwaitTAP()
	}
	c.bed.AwaitSending(c.nodes...)
	whenQuiet, whenCrowded = c.run(quiet, watch), c.run(crowded, watch)
	for _, n := range c.nodes {
		n.Daemon.Stop()
	}
	return whenQuiet, whenCrowded
}

// run gives each car an application for one leg, and scores it.
func (c column) run(l leg, watch watcher) result {
	var cars []*car
	for _, n := range c.nodes {
		cars = append(cars, &car{node: n, carLog: carLog{address: n.IP.Addr(), position: n.Position}, talk: n.Spawn("talk",
			"-address", n.IP.String(), "-bytes", strconv.Itoa(l.frameBytes),
			"-period", c.bed.Stretched(time.Second/time.Duration(l.framesPerSecond)).String(),
			"-report", c.bed.Stretched(drain/2).String())})
	}
	// Until all have reported, one may not be listening yet.
	c.bed.Await(time.Minute, "the applications to start", func() bool {
		return !slices.ContainsFunc(cars, func(c *car) bool { return c.talk.Log() == "" })
	})
	start := unit.InstantOf(time.Now())
	at := func(d time.Duration) unit.Instant { return start.Add(c.bed.Stretched(d)) }
	logs := make([]carLog, vehicles)
	score := func(from, to time.Duration, linkFrames int) result {
		r := window{at(from), at(to), c.stretch, linkFrames}.score(logs)
		r.InSlots = c.inSlots()
		return r
	}
	for elapsed := time.Second; elapsed <= l.warmUp+l.measured; elapsed += time.Second {
		time.Sleep(time.Until(at(elapsed + drain).Time()))
		for i, car := range cars {
			car.catchUp(c.r)
			logs[i] = car.carLog
		}
		watch(l, elapsed, score(elapsed-time.Second, elapsed, 1))
	}
	r := score(l.warmUp, l.warmUp+l.measured, l.linkFrames)
	for _, car := range cars {
		car.talk.Kill()
	}
	return r
}

// inSlots counts the cars whose daemons say that they send in slots.
func (c column) inSlots() (cars int) {
	for _, n := range c.nodes {
		if sending := n.Status().Schedule.Sending; sending != "" && sending != cps.SendingOpen {
			cars++
		}
	}
	return cars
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
