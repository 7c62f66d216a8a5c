// Package daemon owns cpsd's wiring: it opens the radios, the TAP device and the
// gate, and runs the goroutines that carry data between them and the packages
// plan, receive, standing and report, which make the decisions.
//
// One lock guards those parts and the core. Nothing waits, logs or calls into
// netlink while holding it, and the gate's real-time thread never takes it.
package daemon

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"sync"
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/address"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/metrics"
	"cpsd/internal/daemon/plan"
	"cpsd/internal/daemon/receive"
	"cpsd/internal/daemon/report"
	"cpsd/internal/daemon/standing"
	"cpsd/tdma"
)

const (
	// reviewInterval is how often the standing is reviewed and reported.
	// Tuned: it trades processor time for how soon a fault silences the node.
	reviewInterval = 250 * time.Millisecond
	// maintainInterval is how often the radios and the TAP device are checked.
	// ocb.Radio.Tend asks for two to four calls a second.
	maintainInterval = 400 * time.Millisecond
	// minQueueRoom, in frames, is the length to which a reload can always grow
	// the queue. Tuned: each frame of room costs 1.7 kB from the start.
	minQueueRoom = 256
)

type daemon struct {
	path    string
	log     *slog.Logger
	level   slog.LevelVar
	started time.Time
	// queueRoom is the longest that the queue can be.
	queueRoom int

	host   host
	tap    device
	radios radios
	gps    *gpsd.Client // nil at a fixed position
	frames receive.Frames
	// mapReading is nil without a map.
	mapReading *mapReading
	// deepSleep is why the processor could not be kept out of deep sleep, or nil.
	deepSleep error

	mu           sync.Mutex // guards what follows
	cfg          config.Config
	keys         [][]byte
	clock        tdma.Clock
	steps        tdma.StepDetector
	gate         *tdma.Gate
	tapOverflows uint64
	lostFrames   lostWrites
	lostBeacons  lostWrites
	card         cps.Address // the data radio's own
	addresses    address.Follower
	core         plan.Core
	planner      plan.Planner
	fixes        receive.Fixes
	standing     standing.Standing
	waits        report.Recent
	recorder     recorder
}

// load makes a daemon from its configuration, and touches nothing else.
func load(path string, log io.Writer) (*daemon, error) {
	cfg, keys, err := readConfig(path)
	if err != nil {
		return nil, err
	}
	d := &daemon{
		path: path, cfg: cfg, keys: keys, started: time.Now(),
		clock:     tdma.Clock{Offset: cfg.Clock.Offset, Stretch: cfg.Testbed.Stretch},
		queueRoom: max(cfg.Queue.Length, minQueueRoom),
		core:      plan.Core{Fixed: cfg.Position.Fixed},
	}
	d.level.Set(cfg.Log.Level)
	d.log = report.NewLogger(log, cfg.Log.Format, &d.level)
	if cfg.Position.Fixed == nil {
		d.gps = gpsd.NewClient(gpsd.Config{Address: cfg.Position.GPSD, Device: cfg.Position.Device})
	}
	if err := cfg.Timing().Check(); err != nil {
		return nil, &config.Error{File: path, Key: "schedule.slot", Err: err}
	}
	if err := d.core.Restart(coreConfig(&cfg, cps.Address{}, ""), keys); err != nil {
		return nil, &config.Error{File: path, Err: err}
	}
	return d, d.readMap()
}

// run takes the host's resources, works until ctx ends or something fails for
// good, and gives them back.
func (d *daemon) run(ctx context.Context, h host, reloads <-chan os.Signal) (err error) {
	d.host = h
	var readers sync.WaitGroup // end when what they read is closed
	defer readers.Wait()
	closing := func(c io.Closer) { err = errors.Join(err, c.Close()) }

	// The socket and the radios come first: a second cpsd fails on them before it disturbs anything.
	_, absent := os.Lstat(d.cfg.Control.Socket)
	server, err := control.Listen(d.cfg.Control.Socket, d.cfg.Control.Group)
	if err != nil {
		return err
	}
	defer closing(server)
	if absent == nil {
		d.standing.Note(time.Now(), "unclean_exit", "the cpsd before this one did not end cleanly", "unless it was killed on purpose, see its log")
	}
	d.radios, err = openRadios(h, &d.cfg, d.path)
	defer closing(d.radios)
	if err != nil {
		return err
	}
	mtu := d.cfg.Timing().MTU()
	if d.tap, err = h.openTAP(d.cfg.TAP.Name, mtu); err != nil {
		return err
	}
	defer closing(d.tap)

	allowSleep, deepSleep := h.system.Limit()
	defer allowSleep()
	d.deepSleep = deepSleep
	d.openGate()
	d.openJournal()
	defer d.locked(d.gate.Close) // before the radios' sockets close
	if err := d.maintain(); err != nil {
		return err
	}
	d.review(time.Now())
	d.plan(time.Now())
	exporter, err := metrics.Serve(d.cfg.Metrics.Listen, d.Status)
	if err != nil {
		return err
	}
	defer closing(exporter)
	d.log.Info("started", "version", version.String(), "interface", d.cfg.Interface, "frequency_mhz", int(d.cfg.Frequency),
		"mac", string(d.cfg.MAC), "tap", d.cfg.TAP.Name, "mtu", mtu, "keys", len(d.keys))

	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var loops sync.WaitGroup
	if d.cfg.Record.Directory != "" {
		loop, err := d.recordToDisk(ctx)
		if err != nil {
			return err
		}
		loops.Go(loop)
	}
	readers.Go(func() { server.Serve(d) })
	readers.Go(func() { fail(d.readTAP()) })
	for _, r := range d.radios {
		readers.Go(func() { fail(d.readAir(r)) })
	}
	every := func(interval time.Duration, do func() error) { loops.Go(func() { fail(repeat(ctx, interval, do)) }) }
	every(d.clock.Real(plan.Interval), func() error { d.locked(func() { d.plan(time.Now()) }); return nil })
	every(maintainInterval, d.maintain)
	if d.gps != nil {
		loops.Go(func() { d.gps.Run(ctx, d.takeFix) })
	}
	if d.mapReading != nil {
		loops.Go(func() {
			if err := d.takeMap(ctx); err != nil {
				fail(err)
			}
		})
	}
	d.supervise(ctx, reloads)
	loops.Wait()
	if cause := context.Cause(ctx); !errors.Is(cause, context.Canceled) {
		return cause
	}
	return nil
}

// openGate starts the gate, and the planner that drives it.
func (d *daemon) openGate() {
	timing := d.cfg.Timing()
	d.gate = tdma.NewGate(tdma.GateConfig{
		Access: d.clock.Real(timing.Access()), Guard: d.clock.Real(tdma.Guard), Limits: tdma.Limits{Length: d.queueRoom},
	})
	d.limitQueue()
	d.planner = plan.Planner{
		Core: &d.core, Gate: d.gate,
		DataRadio: d.radios.data(), VoiceRadio: voiceRadio{d.radios.data()}, BeaconRadio: d.radios.beacon(),
		Timing: timing, MTU: timing.MTU(), Guard: tdma.Guard, Clock: d.clock,
	}
}

func (d *daemon) locked(do func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	do()
}

// repeat calls do at an interval, until it fails or ctx ends.
func repeat(ctx context.Context, interval time.Duration, do func() error) error {
	for tick := time.Tick(interval); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
			if err := do(); err != nil {
				return err
			}
		}
	}
}
