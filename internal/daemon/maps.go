package daemon

import (
	"context"
	"runtime/debug"
	"time"

	"cpsd/cps"
	"cpsd/internal/buildings"
	"cpsd/internal/daemon/config"
)

// mapWait is how long the start waits for the map. Tuned: a longer one finds more
// faults before the node is on the air, and keeps a node with a large map off it.
const mapWait = time.Second

// A mapReading is the reading of position.map, which may outlast the start.
type mapReading struct {
	done      chan struct{}
	buildings *cps.Map
	err       error
}

// readMap starts to read the map, if there is one, and returns its fault if that shows soon.
func (d *daemon) readMap() error {
	path, r := d.cfg.Position.Map, &mapReading{done: make(chan struct{})}
	if path == "" {
		return nil
	}
	d.mapReading = r
	go func() {
		if r.buildings, r.err = buildings.OpenMap(path); r.err != nil {
			r.err = &config.Error{File: d.path, Key: "position.map", Err: r.err}
		}
		close(r.done)
		debug.FreeOSMemory() // reading takes several times what the map does
	}()
	select {
	case <-r.done:
		return r.err
	case <-time.After(mapWait):
		return nil
	}
}

// takeMap gives the node the map once it is read, and returns its fault.
func (d *daemon) takeMap(ctx context.Context) error {
	r := d.mapReading
	select {
	case <-ctx.Done():
		return nil
	case <-r.done:
	}
	if r.err == nil {
		d.locked(func() { d.core.SetMap(r.buildings) })
		d.log.Info("map read", "buildings", r.buildings.Buildings())
	}
	return r.err
}
