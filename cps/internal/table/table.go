// Package table owns a node's knowledge of other vehicles: their newest
// records, where they are now, and which of the records to pass on.
package table

import (
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// Limit is the most vehicles in a table: twice what ONAMA needs to know of a
// standing jam on six lanes.
const Limit = 2048

// mostLed bounds the search for leaders, whose work is its square.
const mostLed = 512

// A Table is the vehicles that a node knows.
type Table struct {
	// All is in the order of first hearing.
	All  []*Vehicle
	byID map[ID]*Vehicle

	near    []*Vehicle
	relayed []relay
}

// Find returns a vehicle, or nil.
func (t *Table) Find(id ID) *Vehicle { return t.byID[id] }

// Add adds a vehicle. It returns nil when the table is full, so that no flood
// of new names can push out an established neighbour.
func (t *Table) Add(address [6]byte) *Vehicle {
	if len(t.All) == Limit {
		return nil
	}
	if t.byID == nil {
		t.byID = map[ID]*Vehicle{}
	}
	v := &Vehicle{ID: IDOf(address), Address: address}
	t.All, t.byID[v.ID] = append(t.All, v), v
	return v
}

// Expire forgets the vehicles whose time is up.
func (t *Table) Expire(now unit.Instant) {
	t.All = slices.DeleteFunc(t.All, func(v *Vehicle) bool {
		if v.Gone = v.Expires <= now; v.Gone {
			delete(t.byID, v.ID)
		}
		return v.Gone
	})
}

// Shift adds by to every place, for a plane whose origin has moved.
func (t *Table) Shift(by motion.Vec) {
	for _, v := range t.All {
		v.Told.Pos = v.Told.Pos.Add(by)
		if v.Near != nil {
			v.Near.Filter.Shift(by)
		}
	}
}

// Survey places every vehicle from the node, whose state is self.
func (t *Table) Survey(self motion.State) {
	for _, v := range t.All {
		s := v.State(self.At)
		v.Offset, v.Closing = s.Pos.Sub(self.Pos), s.Vel.Sub(self.Vel)
		v.Distance = unit.Metres(v.Offset.Len())
	}
}

// Relate finds how near each surveyed vehicle is to a conflict with the node,
// whose region is own.
func (t *Table) Relate(own *region.Region) {
	for _, v := range t.All {
		v.Approach = region.Approaching(own, &v.Region, v.Offset, v.Closing)
	}
}

// FindLeaders gives each tracked vehicle its leader for the driver model, as of
// the last survey, and returns the node's own, or nil.
func (t *Table) FindLeaders(self motion.State) *Vehicle {
	t.near = t.near[:0]
	for _, v := range t.All {
		if v.Near != nil && v.Near.Tracked && len(t.near) < mostLed {
			t.near = append(t.near, v)
		}
	}
	for _, v := range t.near {
		state := motion.State{Pos: v.Offset, Vel: v.Closing.Add(self.Vel)}
		_, v.Near.Leader = t.leader(state, self.Vel)
		if lead, ok := motion.Follows(state, motion.State{Vel: self.Vel}); ok && nearer(lead, v.Near.Leader) {
			v.Near.Leader = lead
		}
	}
	own, _ := t.leader(motion.State{Vel: self.Vel}, self.Vel)
	return own
}

// leader returns the tracked vehicle next ahead of one whose place is given from the node.
func (t *Table) leader(of motion.State, nodeVel motion.Vec) (leader *Vehicle, lead motion.Leader) {
	nearest := 1e12
	for _, v := range t.near {
		ahead := v.Offset.Sub(of.Pos)
		if d2 := ahead.Len2(); d2 < nearest && ahead.Dot(of.Vel) > 0 {
			if l, ok := motion.Follows(of, motion.State{Pos: v.Offset, Vel: v.Closing.Add(nodeVel)}); ok {
				leader, lead, nearest = v, l, d2
			}
		}
	}
	return leader, lead
}

func nearer(a, b motion.Leader) bool { return b == motion.Leader{} || a.Gap < b.Gap }
