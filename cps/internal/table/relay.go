package table

import (
	"cmp"
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// farthestRelay keeps places within what an envelope can say.
	farthestRelay unit.Metres = 8000
	// distanceCost is how many tellings a record at the horizon ranks behind one at hand.
	distanceCost = 3.0
	// directRanges is about how far its own beacon carried. A relay nearer than
	// that reaches fewer who have not heard it, not more.
	directRanges = 1.4
	// newsBonus is how many tellings a record with new claims ranks ahead.
	newsBonus = 0.8
)

// Telling returns how much of what this node's beacon would tell was told by
// one from the given distance: the share of their listeners that they have in
// common, roughly, where beacons carry somewhat beyond the range.
func Telling(distance, span unit.Metres) float64 {
	return max(0.1, 1-float64(distance/(2*span)))
}

type relay struct {
	cost float64
	v    *Vehicle
}

// Relay appends to b as many records as fit in room bytes, as of the last
// survey, and those least told around here first. horizon is the distance from
// a vehicle beyond which its record need not be passed on.
func (t *Table) Relay(b []byte, room int, slot unit.Slot, origin motion.Vec, horizon func(*Vehicle) unit.Metres) []byte {
	t.relayed = t.relayed[:0]
	for _, v := range t.All {
		if limit := min(horizon(v), farthestRelay); v.Distance < limit && !v.Misplaced && v.Made <= slot {
			cost := v.Spread + distanceCost*float64(max(0, v.Distance-directRanges*v.Requirement.Range)/limit)
			if v.Start > 0 || v.TakeStart > 0 {
				cost -= newsBonus
			}
			t.relayed = append(t.relayed, relay{cost, v})
		}
	}
	slices.SortFunc(t.relayed, func(a, b relay) int { return cmp.Compare(a.cost, b.cost) })
	for _, r := range t.relayed {
		e := wire.Envelope{Address: r.v.Address, Age: int(slot - r.v.Made), Place: r.v.Told.Pos.Sub(origin), Body: r.v.Body}
		if size := e.Size(); size <= room {
			b, room = e.Append(b), room-size
			r.v.Spread++
		}
	}
	return b
}
