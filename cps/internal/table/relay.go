package table

import (
	"cmp"
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

type relay struct {
	cost float64
	v    *Vehicle
}

// Relay appends to b as many records as fit in room bytes. Those go first that
// have been repeated least around here. horizon gives the distance from a
// vehicle beyond which its record is not relayed. Distances are the last survey's.
func (t *Table) Relay(b []byte, room int, slot unit.Slot, origin motion.Vec, horizon func(*Vehicle) unit.Metres) []byte {
	t.relayed = t.relayed[:0]
	for _, v := range t.All {
		if limit := min(horizon(v), maxRelayDistance); v.Distance < limit && !v.Misplaced && v.Made <= slot && (v.Detour == 0 || v.Expires > slot.Start(t.cal.Slot)) {
			cost := v.Repeats + distanceCost*float64(max(0, min(v.Way(), limit)-directRanges*v.Requirement.Range)/limit)
			if v.Start > 0 || v.TakeStart > 0 {
				cost -= newClaimsBonus
			}
			t.relayed = append(t.relayed, relay{cost, v})
		}
	}
	slices.SortFunc(t.relayed, func(a, b relay) int { return cmp.Compare(a.cost, b.cost) })
	for _, r := range t.relayed {
		e := wire.Envelope{Address: r.v.Address, Age: int(slot - r.v.Made), Place: r.v.Reported.Pos.Sub(origin), Body: r.v.body}
		if size := e.Size(); size <= room {
			b, room = e.Append(b), room-size
			r.v.Repeats++
		}
	}
	return b
}
