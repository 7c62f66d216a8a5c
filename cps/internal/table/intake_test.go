package table

import (
	"testing"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const start = unit.Instant(1000 * time.Second)

func newTable() *Table {
	cal := calendar.New(2500*time.Microsecond, false)
	return New(&cal, [6]byte{1}, Options{Weakest: wire.Requirement{Target: 0.5, Range: 10}, Strongest: wire.Requirement{Target: 0.99, Range: 500}})
}

type atOrigin struct{}

func (atOrigin) At(t unit.Instant) motion.State { return motion.State{At: t} }

// take gives the table one vehicle's record, which is age slots old, in a beacon from so far east.
func take(t *Table, east float64, age int, r wire.Record) (Intake, *Source) {
	r.Requirement = wire.Requirement{Target: 0.9, Range: 150}
	s := t.Source(start, start, motion.Vec{X: east}, atOrigin{}, 150)
	return t.Take(&s, &wire.Envelope{Address: [6]byte{2}, Age: age, Body: r.Append(nil)}), &s
}

func TestOnlyANewerRecordIsStored(t *testing.T) {
	table := newTable()
	for _, c := range []struct {
		age             int
		unknown, stored bool
	}{{10, true, true}, {20, false, false}, {10, false, false}, {5, false, true}} {
		if in, _ := take(table, 100, c.age, wire.Record{Want: c.age}); in.Unknown != c.unknown || in.Stored != c.stored {
			t.Errorf("a record %d slots old: %+v", c.age, in)
		}
	}
	if want := table.All[0].Want; want != 5 {
		t.Errorf("the table keeps the record that is %d slots old", want)
	}
}

func TestAClaimOnAControlSlotIsAbsurd(t *testing.T) {
	table := newTable()
	if in, _ := take(table, 100, 0, wire.Record{Claims: []wire.Claim{{Slot: 20}}}); in.Reason != reject.Absurd || len(table.All) > 0 {
		t.Errorf("%+v", in)
	}
}

func TestOnlyNearVehiclesAreFollowed(t *testing.T) {
	for east, want := range map[float64]bool{190: true, 200: false, 5000: false} {
		table := newTable()
		if in, s := take(table, east, 0, wire.Record{}); table.Follow(s, in.Vehicle, 150) != want || in.Vehicle.Misplaced != (east > 2000) {
			t.Errorf("at %g m: %+v", east, in.Vehicle)
		}
	}
}

func TestARecordExpires(t *testing.T) {
	table := newTable()
	in, _ := take(table, 100, 0, wire.Record{})
	if table.Expire(start.Add(baseLife - time.Second)); in.Vehicle.Gone {
		t.Error("it is gone early")
	}
	if table.Expire(start.Add(baseLife)); !in.Vehicle.Gone || table.Find(in.Vehicle.Address) != nil {
		t.Error("it stays")
	}
}
