// Package world owns the time and space in which frames travel: an agenda of
// events, and vehicles that move in straight lines on a plane. The simulator
// moves them by a trace, and the test bed by its nodes' paths.
package world

import (
	"slices"
	"time"
)

// A World is an agenda and the vehicles on the road. The zero World is empty,
// and at time zero.
type World struct {
	Agenda
	vehicles []*Vehicle
	byID     map[string]*Vehicle
	free     []int // indexes of vehicles that have left
	serials  uint64
	grid     grid
}

// Vehicles returns those on the road, oldest first.
func (w *World) Vehicles() []*Vehicle { return w.vehicles }

// Find returns the vehicle with an id, or nil if none is on the road.
func (w *World) Find(id string) *Vehicle { return w.byID[id] }

// Move puts the vehicle with that id at a position, from which it moves on at
// a constant velocity. It adds the vehicle if the id is new.
func (w *World) Move(id string, at Point, since time.Duration, velocity Velocity) *Vehicle {
	v := w.byID[id]
	if v == nil {
		v = w.add(id)
	}
	v.from, v.since, v.Velocity = at, since, velocity
	w.grid.expires = 0
	return v
}

func (w *World) add(id string) *Vehicle {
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

// Remove takes each vehicle off the road for which leaves returns true.
func (w *World) Remove(leaves func(*Vehicle) bool) {
	w.vehicles = slices.DeleteFunc(w.vehicles, func(v *Vehicle) bool {
		if v.Gone = leaves(v); v.Gone {
			delete(w.byID, v.ID)
			w.free = append(w.free, v.Index)
		}
		return v.Gone
	})
	w.grid.expires = 0
}
