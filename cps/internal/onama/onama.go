// Package onama owns the paper's election: in each slot, the greedy independent
// set by hashed priority, which every vehicle works out on its own table.
package onama

import (
	"math"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

const (
	// Horizon is how far a vehicle's record must travel, in reaches of its region.
	Horizon = 2.0
	// known is how far a table can be taken to be whole, in reaches.
	known = 2.0
	// doubt is the number of unknown vehicles that may be expected to outrank a
	// winner before it is no longer relied on to silence others.
	doubt = 0.1
)

// A contender is a vehicle that takes part in the election.
type contender struct {
	id     table.ID
	place  motion.Vec
	region region.Region
	// conflicts says that it conflicts with this node.
	conflicts bool
	// unseen estimates its conflicts beyond this node's table.
	unseen float64
}

// An entry is a contender that outranks this node in a slot.
type entry struct {
	priority uint64
	*contender
	// unsure says that a vehicle which may have won conflicts with it.
	unsure bool
}

// An Election decides slots on one view of the table.
type Election struct {
	self       table.ID
	contenders []contender
	discs      []region.Disc
	entries    []entry
}

// View takes the vehicles as their records place them at the given time. The
// node too goes by its own record, so that all work on the same graph.
func (e *Election) View(at unit.Instant, self *table.Vehicle, others []*table.Vehicle) {
	e.self, e.contenders, e.discs = self.ID, e.contenders[:0], e.discs[:0]
	origin, conflicts := self.Told.PosAt(at), 0
	for _, v := range others {
		if !v.ONAMA {
			continue
		}
		c := contender{id: v.ID, place: v.Told.PosAt(at).Sub(origin), region: v.Region}
		e.discs = append(e.discs, v.Region.Discs...)
		c.region.Discs = e.discs[len(e.discs)-len(v.Region.Discs):]
		if c.conflicts = region.Conflict(&self.Region, &c.region, c.place); c.conflicts {
			conflicts++
		}
		e.contenders = append(e.contenders, c)
	}
	for i := range e.contenders {
		c := &e.contenders[i]
		reach := float64(c.region.Reach)
		beyond := (c.place.Len() + reach - known*float64(self.Region.Reach)) / (2 * reach)
		c.unseen = float64(conflicts) * min(max(beyond, 0), 1)
	}
}

// Wins says whether the node is in the slot's independent set. A vehicle that
// outranks it counts as beaten only by a sure winner, so where the table is
// thin this is plain NAMA: the highest among its own conflicts.
func (e *Election) Wins(slot unit.Slot) bool {
	own := e.self.Priority(int64(slot))
	left, rivals := e.entries[:0], 0
	for i := range e.contenders {
		c := &e.contenders[i]
		if p := c.id.Priority(int64(slot)); p > own {
			left = append(left, entry{priority: p, contender: c})
			if c.conflicts {
				rivals++
			}
		}
	}
	e.entries = left
	for rivals > 0 {
		top := left[0]
		for _, other := range left[1:] {
			if other.priority > top.priority {
				top = other
			}
		}
		if top.conflicts {
			return false
		}
		left, rivals = top.silence(left)
	}
	return true
}

// silence removes the top entry, and if it is sure to win, those in conflict
// with it. It also counts the remaining ones that conflict with this node.
func (top entry) silence(entries []entry) (left []entry, rivals int) {
	sure := !top.unsure && top.unseen*(1-float64(top.priority)/math.MaxUint64) < doubt
	left = entries[:0]
	for _, other := range entries {
		if other.contender == top.contender {
			continue
		}
		if region.Conflict(&top.region, &other.region, other.place.Sub(top.place)) {
			if sure {
				continue
			}
			other.unsure = true
		}
		if left = append(left, other); other.conflicts {
			rivals++
		}
	}
	return left, rivals
}
