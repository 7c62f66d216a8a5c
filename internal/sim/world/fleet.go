package world

import (
	"slices"
	"time"

	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

// A World is an agenda and the vehicles on the road.
type World struct {
	Agenda
	vehicles []*Vehicle
	byID     map[string]*Vehicle
	free     []int // indexes to use again
	serials  uint64
	grid     grid
}

// Vehicles returns those on the road, oldest first.
func (w *World) Vehicles() []*Vehicle { return w.vehicles }

// Drive sets the vehicles on their straight ways between two steps of a trace.
// A vehicle is on the road if it is in both. It calls leave for each that no
// longer is, and then join for each new one.
func (w *World) Drive(from, to traffic.Step, leave, join func(*Vehicle)) {
	ends := make(map[string]Point, len(to.Vehicles))
	for _, v := range to.Vehicles {
		ends[v.ID] = Point{v.X, v.Y}
	}
	w.vehicles = slices.DeleteFunc(w.vehicles, func(v *Vehicle) bool {
		if _, stays := ends[v.ID]; !stays {
			leave(v)
			v.Gone = true
			delete(w.byID, v.ID)
			w.free = append(w.free, v.Index)
		}
		return v.Gone
	})
	old := len(w.vehicles)
	for _, start := range from.Vehicles {
		if end, stays := ends[start.ID]; stays {
			v := w.named(start.ID)
			v.from, v.since = Point{start.X, start.Y}, from.Time
			v.Velocity = velocity(v.from, end, to.Time-from.Time)
			if start.HasHeading {
				v.Heading = start.Heading
			} else if v.from != end {
				v.Heading = v.Velocity.Track()
			}
		}
	}
	w.grid.expires = 0
	for _, v := range w.vehicles[old:] {
		join(v)
	}
}

func (w *World) named(id string) *Vehicle {
	if v := w.byID[id]; v != nil {
		return v
	}
	v := &Vehicle{Index: len(w.vehicles), Serial: w.serials, ID: id}
	if n := len(w.free); n > 0 {
		v.Index, w.free = w.free[n-1], w.free[:n-1]
	}
	if w.byID == nil {
		w.byID = map[string]*Vehicle{}
	}
	w.serials++
	w.byID[id], w.vehicles = v, append(w.vehicles, v)
	return v
}

func velocity(from, to Point, in time.Duration) Velocity {
	type speed = unit.MetresPerSecond
	return Velocity{speed(to.X-from.X) / speed(in.Seconds()), speed(to.Y-from.Y) / speed(in.Seconds())}
}
