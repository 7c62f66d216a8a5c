package claims

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/demand"
	"cpsd/cps/internal/election"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	reach           = 400
	now   unit.Slot = 1_000_000
)

var (
	cal   = calendar.New(2500*time.Microsecond, false)
	tenHz = demand.Need{Slots: 20, Period: 100 * time.Millisecond}
)

// vehicle is one at the given metres east of the node, that claims the data slots which pass the test.
func vehicle(id table.ID, metres, speed float64, claims func(slot int) bool) *table.Vehicle {
	v := &table.Vehicle{ID: id, Made: now - 1}
	v.Requirement.Range, v.Want = 150, cal.DataSlots
	v.Region.Reset(reach)
	v.Vel = motion.Vec{X: speed}
	v.Reported = motion.State{At: now.Start(cal.Slot), Pos: motion.Vec{X: metres}, Vel: v.Vel}
	for slot := range cal.Cycle {
		if cal.IsData(slot) && claims(slot) {
			v.Claims = append(v.Claims, wire.Claim{Slot: uint16(slot)})
		}
	}
	return v
}

func no(int) bool    { return false }
func every(int) bool { return true }

// planFor returns a node's next record, after it has overheard the given slots.
func planFor(self *table.Vehicle, need demand.Need, others []*table.Vehicle, overheard ...unit.Slot) wire.Record {
	t := &table.Table{Self: *self, All: others}
	t.Survey(self.Reported)
	t.Relate(&self.Region, self.Reported.At)
	e := New(&cal, t, Options{Rhythm: true, Packing: true}, rand.New(rand.NewPCG(1, uint64(self.ID))))
	e.Start(now, 0)
	e.Announced()
	for _, slot := range overheard {
		e.TakeFrame(slot.Start(cal.Slot))
	}
	r := wire.Record{Vel: self.Vel, Region: self.Region}
	e.Plan(&r, election.Situation{Slot: now, Next: time.Second, Need: need})
	return r
}

func wantClaims(t *testing.T, r wire.Record, count int, good func(wire.Claim) bool) {
	t.Helper()
	if len(r.Claims) != count || slices.ContainsFunc(r.Claims, func(c wire.Claim) bool { return !good(c) }) {
		t.Errorf("%d claims, where %d were expected: %v", len(r.Claims), count, r.Claims)
	}
}

func TestOfTwoClaimsExactlyOneIsBetter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(id table.ID) (*table.Vehicle, wire.Claim) {
			v := &table.Vehicle{ID: id, Made: unit.Slot(rapid.IntRange(0, 3).Draw(t, "made"))}
			v.Start, v.TakeStart = rapid.IntRange(0, 3).Draw(t, "start"), rapid.IntRange(0, 3).Draw(t, "take start")
			return v, wire.Claim{Slot: 7, Pending: rapid.Bool().Draw(t, "pending"), Taken: rapid.Bool().Draw(t, "taken")}
		}
		a, ofA := draw(1)
		b, ofB := draw(2)
		if outranks(a, ofA, b, ofB) == outranks(b, ofB, a, ofA) {
			t.Fatal("both are, or neither")
		}
	})
}

func TestARhythmGetsOneSlotInEachPeriod(t *testing.T) {
	seen := map[uint16]bool{}
	wantClaims(t, planFor(vehicle(1, 0, 0, no), tenHz, nil), 20, func(c wire.Claim) bool {
		period := (c.Slot - 1) / 40
		defer func() { seen[period] = true }()
		return c.Pending && !c.Taken && !seen[period]
	})
}

func TestASlotIsLeftToAVehicleThatConflictsOrSoonWillOrIsHeard(t *testing.T) {
	near := vehicle(2, 300, 0, func(slot int) bool { return slot%4 == 1 })
	coming := vehicle(3, 500, -60, func(slot int) bool { return slot%4 == 2 })
	var heard []unit.Slot
	for slot := now - unit.Slot(cal.Cycle) + 3; slot < now; slot += 4 {
		heard = append(heard, slot)
	}
	wantClaims(t, planFor(vehicle(1, 0, 0, no), tenHz, []*table.Vehicle{near, coming}, heard...), 20,
		func(c wire.Claim) bool { return c.Slot%4 == 0 && !c.Taken })
}

func TestACrowdedCycleIsPackedTightly(t *testing.T) {
	near := vehicle(2, 100, 0, func(slot int) bool { return slot%40 > 2 })
	justOutside := vehicle(3, 430, 0, func(slot int) bool { return slot%40 == 2 })
	farOff := vehicle(4, -750, 0, func(slot int) bool { return slot%40 == 1 })
	wantClaims(t, planFor(vehicle(1, 0, 0, no), demand.Need{Slots: 4}, []*table.Vehicle{near, justOutside, farOff}), 4,
		func(c wire.Claim) bool { return c.Slot%40 == 2 })
}

func TestANewcomerTakesFromAFullCycleAndGivesAFarOwnerLonger(t *testing.T) {
	var starts []int
	for _, metres := range []float64{50, 390} {
		r := planFor(vehicle(1, 0, 0, no), tenHz, []*table.Vehicle{vehicle(2, metres, 0, every)})
		wantClaims(t, r, 20, func(c wire.Claim) bool { return c.Pending && c.Taken })
		starts = append(starts, r.TakeStart)
	}
	if starts[0] != int(cal.Slots(election.Notice)) || starts[1] < 2*starts[0] {
		t.Errorf("the takes start in %v slots", starts)
	}
}

func TestAVehicleWithNoSlotTakesFromThoseWhoWillSoonKnow(t *testing.T) {
	near := vehicle(2, 50, 0, func(slot int) bool { return slot%100 == 1 })
	farAndRich := vehicle(3, 390, 0, func(slot int) bool { return slot%100 != 1 })
	r := planFor(vehicle(1, 0, 0, no), tenHz, []*table.Vehicle{near, farAndRich})
	if wantClaims(t, r, 4, func(c wire.Claim) bool { return c.Slot%100 == 1 }); r.TakeStart != int(cal.Slots(election.Notice)) {
		t.Errorf("the takes start in %d slots", r.TakeStart)
	}
}

func TestTakersInIgnoranceOfEachOtherCannotStripAnOwner(t *testing.T) {
	taken := map[uint16]bool{}
	for id := range table.ID(30) {
		owner := vehicle(100, 50, 0, func(slot int) bool { return slices.Contains([]int{1, 210, 310, 550}, slot) })
		others := []*table.Vehicle{owner}
		for wall := range table.ID(maxOwners + 1) {
			others = append(others, vehicle(200+wall, -50, 0, func(slot int) bool { _, owned := owner.Claim(slot); return !owned }))
		}
		for _, c := range planFor(vehicle(1+id, 0, 0, no), tenHz, others).Claims {
			taken[c.Slot] = true
		}
	}
	if len(taken) != 1 || !taken[210] {
		t.Errorf("they take %v, and not just the slot between the shortest gaps", taken)
	}
}

func TestAClaimThatLosesIsReplacedAndTheExcessGivenBack(t *testing.T) {
	taker := vehicle(2, 50, 0, func(slot int) bool { return slot < 400 })
	for i := range taker.Claims {
		taker.Claims[i].Taken = true
	}
	wantClaims(t, planFor(vehicle(1, 0, 0, every), demand.Need{Slots: 30}, []*table.Vehicle{taker}), 30,
		func(c wire.Claim) bool { return c.Slot > 400 && !c.Pending })
}

func TestSlotsAreLeftToThoseWhoDriveTheirWayOnlyIfThereAreAny(t *testing.T) {
	for speed, wantAgainst := range map[float64]bool{-30: false, 30: true} {
		self := vehicle(1, 0, 30, func(slot int) bool { return along(slot, motion.Vec{X: 30}) > 0 })
		r := planFor(self, demand.Need{Slots: 500}, []*table.Vehicle{vehicle(2, 50, speed, no)})
		if got := slices.ContainsFunc(r.Claims, func(c wire.Claim) bool { return along(int(c.Slot), self.Vel) < 0 }); got != wantAgainst {
			t.Errorf("beside a neighbour at %g m/s, it claims slots against its way: %t", speed, got)
		}
	}
}
