package claims

import (
	"math/rand/v2"
	"testing"
	"time"

	"cpsd/cps/internal/election"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

type parked struct{}

func (parked) At(t unit.Instant) motion.State { return motion.State{At: t} }

// borrowedBeside returns the indexes of the slots that a node with no claim uses in ten cycles.
func borrowedBeside(others ...*table.Vehicle) (indexes []int) {
	self := vehicle(1, 0, 0, no)
	t := &table.Table{Self: *self, All: others}
	t.Survey(self.Reported)
	t.Relate(&self.Region, self.Reported.At)
	e := New(&cal, t, Options{Borrowing: true}, rand.New(rand.NewPCG(1, 1)))
	e.Plan(&wire.Record{Region: self.Region}, election.Situation{Slot: now, Next: time.Second, Need: tenHz})
	e.Start(now, 0)
	for slot := now; slot < now+10*unit.Slot(cal.Cycle); slot++ {
		if _, ok := e.Holds(slot, parked{}); ok {
			indexes = append(indexes, cal.Index(slot))
		}
	}
	return indexes
}

func TestANodeBorrowsOnlyWhatNobodyNearClaims(t *testing.T) {
	even := func(slot int) bool { return slot%2 == 0 }
	owner := vehicle(2, 100, 0, even)
	owner.Want = len(owner.Claims)
	indexes := borrowedBeside(owner, vehicle(3, 3*reach, 0, every))
	if len(indexes) < 180 {
		t.Errorf("it borrowed %d slots for 200 frames", len(indexes))
	}
	for _, index := range indexes {
		if even(index) || !cal.IsData(index) {
			t.Fatalf("it borrowed slot %d", index)
		}
	}
}

func TestACrowdBorrowsAboutHalfOfTheFreeSlots(t *testing.T) {
	const crowd = 100
	var others []*table.Vehicle
	for i := range crowd - 1 {
		v := vehicle(table.ID(2+i), float64(i), 0, no)
		v.Want = tenHz.Slots
		others = append(others, v)
	}
	if share := float64(crowd*len(borrowedBeside(others...))) / float64(10*cal.DataSlots); share < 0.3 || share > 0.7 {
		t.Errorf("each slot would have %.2f borrowers", share)
	}
}

func TestNobodyBorrowsBesideANodeOfThePapersElection(t *testing.T) {
	other := vehicle(2, 100, 0, no)
	other.ONAMA = true
	if indexes := borrowedBeside(other); len(indexes) > 0 {
		t.Errorf("it borrowed %v", indexes)
	}
}
