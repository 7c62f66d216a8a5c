//go:build hwsim

//vm:options --icount

package faults_test

import (
	"errors"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	plane "cpsd/internal/phy/world"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
	"cpsd/unit"
)

const (
	// The United States allow this channel and Japan does not. hwsim's own rules
	// for 5.9 GHz would not come back after a change of country.
	frequency = 5745
	// recoveryLimit is the promise: sending again so soon after a cause ends.
	recoveryLimit = 5 * time.Second
	// patience is how long a node may take to notice a fault.
	patience    = 10 * time.Second
	metricsPort = "127.0.0.1:9747"
)

var load = loadgen.Load{Period: 100 * time.Millisecond, Bytes: 1500}

// The victim circles across the 180th meridian, in the far north.
var origin = cps.Position{Lat: 78, Lon: 180}

// A car is a node with its application, whose socket stays open through every fault.
type car struct {
	*testbed.Node
	app *loadgen.Generator
}

// isWell says that the car sends, and is not coasting.
func (c car) isWell() bool {
	s := c.Status()
	return s.State == control.Sending && s.Position.FixAge != nil && s.Position.FixAge.Duration() < 400*time.Millisecond
}

// A world is three cars that all hear each other. Faults befall the victim,
// which has the highest address and the only gpsd.
type world struct {
	*testbed.Bed
	t                      *testing.T
	witness, third, victim car
	observer               *observer
	// frames counts those that the observer has judged, and strays those outside their slots.
	frames, strays int
	// plain is a station without cpsd, once a fault has needed one.
	plain *testbed.Node
}

// A reporter fails the fault that is running, and cleans up after the last.
type reporter struct {
	*testing.T
	world *world
}

func (r reporter) Fatalf(format string, args ...any) { r.world.t.Fatalf(format, args...) }

func newWorld(t *testing.T) *world {
	t.Helper()
	slackenTimers(t)
	// A collection stops the medium, so it is done between faults.
	percent := debug.SetGCPercent(-1)
	t.Cleanup(func() { debug.SetGCPercent(percent) })
	w := &world{t: t, observer: newObserver(t)}
	bed := testbed.New(reporter{t, w}, testbed.Options{Origin: origin})
	circle := func(d time.Duration) plane.Point {
		north, east := math.Sincos(d.Seconds() / 5)
		return plane.Point{X: 20 * unit.Metres(east), Y: 20 * unit.Metres(north)}
	}
	settings := testbed.Settings{"frequency": frequency, "metrics.listen": metricsPort}
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(-5), Fixed: true, Settings: settings},
		testbed.Spec{Path: testbed.At(5), Fixed: true, Settings: settings},
		testbed.Spec{Path: circle, Settings: settings})
	w.Bed = bed
	for i, c := range []*car{&w.witness, &w.third, &w.victim} {
		*c = car{nodes[i], nodes[i].StartLoad(load)}
	}
	w.AwaitSending(nodes...)
	w.awaitTraffic(30 * time.Second)
	return w
}

// slackenTimers lets the timers of this process and its children fire late, but
// for the medium's and the gates', which set their own. After each wake Go's
// monitor thread polls every 20 µs, which costs the emulator more than all else.
func slackenTimers(t *testing.T) {
	t.Helper()
	threads, err := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		err = errors.Join(err, os.WriteFile("/proc/"+thread.Name()+"/timerslack_ns", []byte("10000000"), 0))
	}
	if err != nil {
		t.Fatal(err)
	}
}

func (w *world) cars() []car { return []car{w.witness, w.third, w.victim} }

// heardSince returns a count of the frames that one car's application makes from
// now on, and another's hears.
func heardSince(from, to car) func() int {
	first, seen, count := len(from.app.Log().Sent), len(to.app.Log().Received), 0
	return func() int {
		heard := to.app.Log().Received
		for _, h := range heard[seen:] {
			if h.From == from.IP.Addr() && h.Number >= first {
				count++
			}
		}
		seen = len(heard)
		return count
	}
}

// awaitTraffic returns how long it takes until the victim's application and the
// witness's have new frames of each other's, and both daemons are well.
func (w *world) awaitTraffic(limit time.Duration) time.Duration {
	w.t.Helper()
	out, in := heardSince(w.victim, w.witness), heardSince(w.witness, w.victim)
	return w.Await(limit, "traffic to flow both ways", func() bool {
		return out() > 0 && in() > 0 && w.victim.isWell() && w.witness.isWell()
	})
}

// awaitWords waits until a car names a problem in its status and in its log,
// which repeats none that was there a moment ago.
func (w *world) awaitWords(c car, reason string) (said time.Time) {
	w.t.Helper()
	w.Await(patience, c.Name+" to say "+reason, func() bool {
		return slices.ContainsFunc(c.Status().Problems, func(p control.Problem) bool { return p.Reason == reason })
	})
	said = time.Now()
	w.Await(patience, c.Name+" to log "+reason, func() bool { return strings.Contains(c.Daemon.Log(), "reason="+reason) })
	return said
}

// checkCounts checks that every frame offered is accounted for.
func (w *world) checkCounts() {
	w.t.Helper()
	for _, c := range w.cars() {
		f := c.Status().Frames
		sum := f.Sent + f.Queued
		for _, n := range f.Dropped {
			sum += n
		}
		if sum != f.Offered || f.Offered == 0 {
			w.t.Errorf("%s's counts do not add up: %+v", c.Name, f)
		}
	}
}
