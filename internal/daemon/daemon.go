// Package daemon owns cpsd's wiring: it joins the TAP device, the gate, the
// radios, gpsd and the protocol's core, judges whether the node may send, and
// tells the operator and systemd.
//
// One lock guards the core and all state here. Nothing waits, logs or calls
// into netlink while holding it, and the gate's real-time thread never takes it.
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
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/metrics"
	"cpsd/tdma"
)

// minQueueRoom is how many frames a reload can always let the queue grow to.
const minQueueRoom = 256

type daemon struct {
	path    string
	log     *slog.Logger
	level   slog.LevelVar
	started time.Time
	timing  tdma.Timing
	// queueRoom is the longest that the queue can be.
	queueRoom int

	host host
	tap  device
	// radios has the data radio, and then the control radio if there is one.
	radios []*station
	gps    *gpsd.Client // nil at a fixed position

	mu    sync.Mutex
	cfg   config.Config
	keys  [][]byte
	clock tdma.Clock
	gate  *tdma.Gate
	core
	planner
	traffic
	locator
	timekeeper
	verdict
}

// load makes a daemon from its configuration, and touches nothing else.
func load(path string, log io.Writer) (*daemon, error) {
	cfg, keys, err := readConfig(path)
	if err != nil {
		return nil, err
	}
	d := &daemon{
		path: path, cfg: cfg, keys: keys, started: time.Now(),
		timing:    cfg.Timing(),
		clock:     tdma.Clock{Offset: cfg.Clock.Offset, Stretch: cfg.Testbed.Stretch},
		queueRoom: max(cfg.Queue.Length, minQueueRoom),
	}
	d.level.Set(cfg.Log.Level)
	d.log = newLogger(log, cfg.Log.Format, &d.level)
	if cfg.Position.Fixed == nil {
		d.gps = gpsd.NewClient(gpsd.Config{Address: cfg.Position.GPSD, Device: cfg.Position.Device})
	}
	if err := d.timing.Check(); err != nil {
		return nil, &config.Error{File: path, Key: "schedule.slot", Err: err}
	}
	if err := d.renew(cps.Address{}); err != nil {
		return nil, &config.Error{File: path, Err: err}
	}
	return d, nil
}

func readConfig(path string) (config.Config, [][]byte, error) {
	cfg, err := config.Load(path)
	if err != nil {
		return cfg, nil, err
	}
	keys, err := cfg.Keys()
	return cfg, keys, err
}

// run takes the host's resources, works until ctx ends or something fails for
// good, and gives them back.
func (d *daemon) run(ctx context.Context, h host, reloads <-chan os.Signal) (err error) {
	d.host = h
	var readers sync.WaitGroup // end when what they read is closed
	defer readers.Wait()
	closing := func(c io.Closer) { err = errors.Join(err, c.Close()) }

	// What a second cpsd would find taken comes first, so that it disturbs nothing.
	_, absent := os.Lstat(d.cfg.Control.Socket)
	server, err := control.Listen(d.cfg.Control.Socket, d.cfg.Control.Group)
	if err != nil {
		return err
	}
	defer closing(server)
	if absent == nil {
		d.note("unclean_exit", "the cpsd before this one did not end cleanly", "unless it was killed on purpose, see its log")
	}
	defer func() { err = errors.Join(err, d.closeRadios()) }()
	if err := d.openRadios(); err != nil {
		return err
	}
	if d.tap, err = h.openTAP(d.cfg.TAP.Name, d.timing.MTU()); err != nil {
		return err
	}
	defer closing(d.tap)

	d.gate = tdma.NewGate(tdma.GateConfig{
		Access: d.clock.Real(d.timing.Access()), Guard: d.clock.Real(tdma.Guard), Limits: tdma.Limits{Length: d.queueRoom},
	})
	defer d.locked(d.gate.Close) // before the radios' sockets close
	d.gate.SetLimits(d.queueLimits())
	if err := d.tend(); err != nil {
		return err
	}
	d.plan(time.Now())
	exporter, err := metrics.Serve(d.cfg.Metrics.Listen, d.Status)
	if err != nil {
		return err
	}
	defer closing(exporter)
	d.log.Info("started", "version", version.String(), "interface", d.cfg.Interface, "frequency_mhz", int(d.cfg.Frequency),
		"mac", string(d.cfg.MAC), "tap", d.cfg.TAP.Name, "mtu", d.timing.MTU(), "keys", len(d.keys))

	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	readers.Go(func() { server.Serve(d) })
	readers.Go(func() { fail(d.readTAP()) })
	for _, s := range d.radios {
		readers.Go(func() { fail(d.readAir(s)) })
	}
	var loops sync.WaitGroup
	interval := d.clock.Real(planInterval)
	loops.Go(func() { d.planSlots(ctx, interval) })
	loops.Go(func() { fail(d.tendHost(ctx)) })
	if d.gps != nil {
		loops.Go(func() { d.gps.Run(ctx, d.takeFix) })
	}
	d.supervise(ctx, reloads)
	loops.Wait()
	if cause := context.Cause(ctx); !errors.Is(cause, context.Canceled) {
		return cause
	}
	return nil
}

func (d *daemon) locked(do func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	do()
}

func (d *daemon) queueLimits() tdma.Limits {
	q := d.cfg.Queue
	return tdma.Limits{Length: min(q.Length, d.queueRoom), Age: d.clock.Real(q.MaxAge), Replace: q.Replace}
}
