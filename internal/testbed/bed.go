// Package testbed owns the vehicles of the demo and of the hwsim tests. Each is a
// network namespace with a radio, a real gpsd and a cpsd, and a bed puts them on
// one medium. It runs under scripts/vm. Several beds can run at once without
// receiving each other's frames.
//
// A "protocol time" is a duration before it is multiplied by Options.Stretch.
package testbed

import (
	"cmp"
	"crypto/rand"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/world"
	"cpsd/internal/testbed/medium"
	"cpsd/unit"
)

// A Reporter is the part of testing.TB that a bed uses. Whatever goes wrong
// with the bed itself is fatal, and all is taken down by Cleanup.
type Reporter interface {
	Helper()
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
	Failed() bool
	Cleanup(func())
}

// Options describe a bed. The zero value is the reference channel in real time.
type Options struct {
	// Stretch slows slots, airtime and driving together.
	Stretch int
	// Width is the channel's, 10 or 20 MHz.
	Width   unit.MHz
	Channel channel.Params
	// Buildings stand between the nodes. No daemon is told of them.
	Buildings [][]world.Point
	// Origin is where on Earth the medium's point (0, 0) lies.
	Origin cps.Position
}

// A Bed is a medium and the nodes on it.
type Bed struct {
	Medium *medium.Medium

	t       Reporter
	options Options
	dir     string
	home    *namespace // where the medium makes its radios, before they move to nodes
	id      [3]byte    // in its radios' addresses
	epoch   atomic.Pointer[time.Time]
	nodes   []*Node
}

// New returns a bed with no nodes.
func New(t Reporter, o Options) *Bed {
	t.Helper()
	// With GOMAXPROCS at 1, the medium's thread would wait for any busy goroutine.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), 4))
	o.Stretch, o.Width = cmp.Or(o.Stretch, 1), cmp.Or(o.Width, 10)
	o.Channel = cmp.Or(o.Channel, channel.Reference())
	o.Origin = cmp.Or(o.Origin, cps.Position{Lat: 42.357, Lon: -83.07})
	b := &Bed{t: t, options: o}
	b.Rewind()
	_, _ = rand.Read(b.id[:]) // it never fails
	var err error
	b.dir, err = os.MkdirTemp("/run", "bed")
	b.must(err, "making the bed's directory, which takes root (run this under scripts/vm)")
	t.Cleanup(func() { b.check(os.RemoveAll(b.dir), "removing the bed's directory") })
	b.home = b.newNamespace(filepath.Base(b.dir))
	b.Medium, err = medium.Open(medium.Config{Channel: o.Channel, Width: o.Width, Stretch: o.Stretch, Seed: 1, Buildings: o.Buildings}, b.home.do)
	b.must(err, "starting the medium")
	t.Cleanup(func() { b.check(b.Medium.Close(), "the medium") })
	kernelWarmed.Do(b.warmKernel)
	return b
}

// Rewind puts every node back at the start of its path.
func (b *Bed) Rewind() {
	now := time.Now()
	b.epoch.Store(&now)
}

// Stretched returns how long a protocol time takes on this bed.
func (b *Bed) Stretched(d time.Duration) time.Duration { return d * time.Duration(b.options.Stretch) }

// Sleep waits for a protocol time.
func (b *Bed) Sleep(d time.Duration) { time.Sleep(b.Stretched(d)) }

// Await polls until done, and returns how long that took. Past the limit it is
// fatal. Both are protocol times.
func (b *Bed) Await(limit time.Duration, what string, done func() bool) time.Duration {
	b.t.Helper()
	start := time.Now()
	for {
		// Taken first, so that a slow check still gets one try after the limit.
		late := time.Since(start) > b.Stretched(limit)
		if done() {
			return time.Since(start) / b.Stretched(1)
		}
		if late {
			b.t.Fatalf("waited %v in vain for %s", limit, what)
		}
		b.Sleep(50 * time.Millisecond)
	}
}

// A Recording is the medium's record of the frames on the air.
type Recording struct {
	mu      sync.Mutex
	frames  []medium.Frame
	stopped bool
}

// Record keeps every frame from now on. For a long run, use Medium.Observe.
func (b *Bed) Record() *Recording {
	r := new(Recording)
	b.Medium.Observe(func(f medium.Frame) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if !r.stopped {
			r.frames = append(r.frames, f)
		}
	})
	return r
}

// Frames returns the frames so far, in the order in which they ended.
func (r *Recording) Frames() []medium.Frame {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.frames
}

// Stop ends the recording, and returns its frames.
func (r *Recording) Stop() []medium.Frame {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stopped = true
	return r.frames
}

func (b *Bed) must(err error, doing string) {
	b.t.Helper()
	if err != nil {
		b.t.Fatalf("%s: %v", doing, err)
	}
}

func (b *Bed) check(err error, doing string) {
	b.t.Helper()
	if err != nil {
		b.t.Errorf("%s: %v", doing, err)
	}
}
