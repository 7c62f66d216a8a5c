package cps

import (
	"time"

	"cpsd/cps/internal/claims"
	"cpsd/cps/internal/onama"
	"cpsd/cps/internal/table"
	"cpsd/unit"
)

// viewEvery is how long ONAMA works on one view of the table. All nodes place
// the vehicles as of the middle of the same period.
const viewEvery = 100 * time.Millisecond

// onamaState is a node's part in the paper's election.
type onamaState struct {
	election onama.Election
	// from is the slot by which the others will have heard of the node.
	from unit.Slot
	// period is that of the present view, or zero.
	period unit.Slot
	// claimants are the vehicles that run the other election. Their claims go first.
	claimants []*table.Vehicle
	// won is the recent share of the slots asked for that were won.
	won float64
}

func (o *onamaState) count(won bool) {
	const weight = 1.0 / 400
	if o.won *= 1 - weight; won {
		o.won += weight
	}
}

func (n *Node) winsONAMA(slot unit.Slot) bool {
	o := &n.onama
	if slot < o.from || !n.cal.IsData(n.cal.Index(slot)) {
		return false
	}
	if period := n.now().Slot(viewEvery); period != o.period {
		o.period, o.claimants = period, o.claimants[:0]
		o.election.View(period.Start(viewEvery).Add(viewEvery/2), &n.self, n.table.All)
		for _, v := range n.table.All {
			if !v.ONAMA {
				o.claimants = append(o.claimants, v)
			}
		}
	}
	return o.election.Wins(slot) && !claims.Blocked(&n.cal, slot, &n.self.Region, n.own().Pos, o.claimants)
}
