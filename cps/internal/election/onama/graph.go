package onama

import (
	"math"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

// A contender is a vehicle that takes part in the election.
type contender struct {
	id     table.ID
	offset motion.Vec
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

// A graph is the conflicts among the ONAMA vehicles in the table, at one time.
type graph struct {
	self       table.ID
	contenders []contender
	discs      []region.Disc
	entries    []entry
}

// draw puts the vehicles where their records say that they are at a time. The
// node goes by its own record too, so that all nodes have the same graph.
func (g *graph) draw(at unit.Instant, self *table.Vehicle, others []*table.Vehicle) {
	g.self, g.contenders, g.discs = self.ID, g.contenders[:0], g.discs[:0]
	origin, conflicts := self.Reported.PosAt(at), 0
	for _, v := range others {
		if !v.ONAMA {
			continue
		}
		c := contender{id: v.ID, offset: v.Reported.PosAt(at).Sub(origin), region: v.Region}
		g.discs = append(g.discs, v.Region.Discs...)
		c.region.Discs = g.discs[len(g.discs)-len(v.Region.Discs):]
		if c.conflicts = region.Conflict(&self.Region, &c.region, c.offset); c.conflicts {
			conflicts++
		}
		g.contenders = append(g.contenders, c)
	}
	for i := range g.contenders {
		c := &g.contenders[i]
		reach := float64(c.region.Reach)
		beyond := (c.offset.Len() + reach - Horizon*float64(self.Region.Reach)) / (2 * reach)
		c.unseen = float64(conflicts) * min(max(beyond, 0), 1)
	}
}

// wins says whether the node is in the slot's independent set. A vehicle that
// outranks it counts as beaten only by a sure winner, so where the table is
// thin this is plain NAMA: the node must outrank all in conflict with it.
func (g *graph) wins(slot unit.Slot) bool {
	own := g.self.Priority(int64(slot))
	left, rivals := g.entries[:0], 0
	for i := range g.contenders {
		c := &g.contenders[i]
		if p := c.id.Priority(int64(slot)); p > own {
			left = append(left, entry{priority: p, contender: c})
			if c.conflicts {
				rivals++
			}
		}
	}
	g.entries = left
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
	sure := !top.unsure && top.unseen*(1-float64(top.priority)/math.MaxUint64) < maxDoubt
	left = entries[:0]
	for _, other := range entries {
		if other.contender == top.contender {
			continue
		}
		if region.Conflict(&top.region, &other.region, other.offset.Sub(top.offset)) {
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
