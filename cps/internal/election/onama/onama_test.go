package onama

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"cpsd/cps/internal/table"
	"cpsd/unit"
)

const reach = 400

func vehiclesAt(metres []int) []*table.Vehicle {
	var all []*table.Vehicle
	for i, x := range metres {
		v := &table.Vehicle{ID: table.ID(i + 1)}
		v.ONAMA, v.Reported.Pos.X = true, float64(x)
		v.Region.Reset(reach)
		all = append(all, v)
	}
	return all
}

func apart(a, b *table.Vehicle) float64 { return a.Reported.Pos.Sub(b.Reported.Pos).Len() }

// wins is v's own verdict, with a table of those within the horizon.
func wins(v *table.Vehicle, all []*table.Vehicle, slot unit.Slot) bool {
	var g graph
	g.draw(0, v, slices.DeleteFunc(slices.Clone(all), func(o *table.Vehicle) bool { return o == v || apart(o, v) > Horizon*reach }))
	return g.wins(slot)
}

// greedy is the paper's fixed point, by one who knows all.
func greedy(all []*table.Vehicle, slot unit.Slot) (winners []*table.Vehicle) {
	for _, v := range slices.SortedFunc(slices.Values(all), func(a, b *table.Vehicle) int {
		return cmp.Compare(b.ID.Priority(int64(slot)), a.ID.Priority(int64(slot)))
	}) {
		if !slices.ContainsFunc(winners, func(w *table.Vehicle) bool { return apart(v, w) <= reach }) {
			winners = append(winners, v)
		}
	}
	return winners
}

func TestAGroupThatAllConflictHasOneWinner(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all := vehiclesAt(rapid.SliceOfN(rapid.IntRange(0, reach), 1, 30).Draw(t, "places"))
		slot := unit.Slot(rapid.Int64Min(0).Draw(t, "slot"))
		for _, v := range all {
			if won := wins(v, all, slot); won != (v == greedy(all, slot)[0]) {
				t.Fatalf("vehicle %d wins: %t", v.ID, won)
			}
		}
	})
}

func TestOnARoadPartialTablesWinMoreThanNAMAAndSeldomClash(t *testing.T) {
	var metres []int
	for x := 0; x < 3000; x += 37 {
		metres = append(metres, x)
	}
	all := vehiclesAt(metres)
	var won, clashes, nama, ideal int
	for slot := range unit.Slot(200) {
		var last *table.Vehicle
		for _, v := range all {
			if !slices.ContainsFunc(all, func(o *table.Vehicle) bool {
				return apart(o, v) <= reach && o.ID.Priority(int64(slot)) > v.ID.Priority(int64(slot))
			}) {
				nama++
			}
			if wins(v, all, slot) {
				if won++; last != nil && apart(last, v) <= reach {
					clashes++
				}
				last = v
			}
		}
		ideal += len(greedy(all, slot))
	}
	if won <= nama || won > ideal || clashes > won/100 {
		t.Errorf("%d won with %d clashes, where NAMA wins %d and one who knows all %d", won, clashes, nama, ideal)
	}
}
