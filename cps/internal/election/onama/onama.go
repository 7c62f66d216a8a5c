// Package onama owns the paper's election, ONAMA (section III). In each slot the
// winners are the greedy independent set by hashed priority. Every node works
// that out on its own table.
package onama

import (
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/election"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// Horizon is how far records are relayed, and so how far a table is complete,
	// in reaches of a region. Derived: a node must know its rivals' rivals.
	Horizon = 2.0
	// SlotsPerFrame is how many slots it takes to serve nearly every frame, since
	// they are won by chance. Tuned: more lets radii shrink at a lighter load.
	SlotsPerFrame = 3
	// maxDoubt is how many unknown vehicles may be expected to outrank a winner,
	// while it is still relied on to silence others. Tuned: more wins more slots,
	// and clashes more often.
	maxDoubt = 0.1
	// graphEvery is how long one conflict graph is used. All nodes draw it as of
	// the middle of the same period. It is the paper's time between fixes (VI-A).
	graphEvery = 100 * time.Millisecond
	// wonWeight is one slot's weight in the share of slots won: a mean over about
	// a second. It affects only the status.
	wonWeight = 1.0 / 400
)

// An Election is one node's part in ONAMA.
type Election struct {
	cal   *calendar.Calendar
	table *table.Table

	started bool
	// from is the slot by which the others will have heard of the node.
	from  unit.Slot
	graph graph
	// period is the one that the graph was drawn for. Zero means that it is stale.
	period unit.Slot
	// claimants are the vehicles that run the other election. Their claims go first.
	claimants []*table.Vehicle
	// won is the recent share of the slots asked for that were won.
	won float64
}

// New returns the election for the node that has the table.
func New(cal *calendar.Calendar, t *table.Table) *Election { return &Election{cal: cal, table: t} }

// Start lets the node win slots, once its first record has had time to spread.
func (e *Election) Start(slot unit.Slot, interval time.Duration) {
	e.started, e.from = true, slot+e.cal.Slots(min(election.Notice, interval/2))
}

// Stop withdraws the node.
func (e *Election) Stop() { *e = Election{cal: e.cal, table: e.table} }

// TakeRecord makes the graph stale.
func (e *Election) TakeRecord(*table.Vehicle) { e.period = 0 }

// TakeFrame does nothing: only records count.
func (*Election) TakeFrame(unit.Instant) {}

// Plan marks the record as ONAMA's, which has no claims.
func (*Election) Plan(r *wire.Record, _ election.Situation) { r.ONAMA = true }

// Announced makes the graph stale.
func (e *Election) Announced() { e.period = 0 }

// Unsent does nothing: there are no claims to take back.
func (*Election) Unsent() {}

// Holds says whether the node wins a slot.
func (e *Election) Holds(slot unit.Slot, own table.Locator) (calendar.Part, bool) {
	if !e.started {
		return calendar.Part{}, false
	}
	won := slot >= e.from && e.cal.IsData(e.cal.Index(slot)) && e.wins(slot, own)
	if e.won *= 1 - wonWeight; won {
		e.won += wonWeight
	}
	return e.cal.PartAt(e.cal.Index(slot), 0, 0), won
}

// Fits is always true: ONAMA shares out whole slots.
func (*Election) Fits(time.Duration) bool { return true }

func (e *Election) wins(slot unit.Slot, own table.Locator) bool {
	now := slot.Start(e.cal.Slot)
	if period := now.Slot(graphEvery); period != e.period {
		e.period, e.claimants = period, e.claimants[:0]
		e.graph.draw(period.Start(graphEvery).Add(graphEvery/2), &e.table.Self, e.table.All)
		for _, v := range e.table.All {
			if !v.ONAMA {
				e.claimants = append(e.claimants, v)
			}
		}
	}
	return e.graph.wins(slot) && !e.claimed(slot, own.At(now).Pos, e.claimants)
}

// claimed says whether one of the vehicles conflicts with the node, and has a
// claim in force on a slot.
func (e *Election) claimed(slot unit.Slot, here motion.Vec, vehicles []*table.Vehicle) bool {
	index := e.cal.Index(slot)
	whole := e.cal.PartAt(index, 0, 0)
	for _, v := range vehicles {
		for _, c := range v.ClaimsOn(e.cal, whole, index) {
			if now := slot.Start(e.cal.Slot); slot >= v.InForce(c) && e.table.Conflicts(v, now, v.Reported.PosAt(now).Sub(here)) {
				return true
			}
		}
	}
	return false
}

// Share returns the recent rate of slots won, among those asked for.
func (e *Election) Share(now unit.Slot) (perSecond float64, waiting bool) {
	return e.won / e.cal.Slot.Seconds(), now < e.from
}

// Uses runs the election for the whole cycle, on a graph of its own.
func (e *Election) Uses(now unit.Slot, here motion.Vec) []election.Use {
	uses := election.UsesByClaims(e.cal, e.table, now, here)
	if !e.started {
		return uses
	}
	var g graph
	g.draw(now.Start(e.cal.Slot), &e.table.Self, e.table.All)
	for index, use := range uses {
		switch slot := e.cal.First(now) + unit.Slot(index); {
		case use == election.Control:
		case g.wins(slot) && !e.claimed(slot, here, e.table.All):
			uses[index] = election.Ours
		default:
			uses[index] = election.Others
		}
	}
	return uses
}
