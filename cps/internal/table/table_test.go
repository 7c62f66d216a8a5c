package table

import (
	"slices"
	"testing"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

func TestRelayingPrefersWhatIsLeastRepeatedAndTakesTurns(t *testing.T) {
	table := newTable()
	for i, c := range []struct{ metres, repeats float64 }{{200, 1.5}, {200, 0}, {450, 0}, {700, 0}} {
		v := table.Add([6]byte{5: byte(i)})
		v.Reported.Pos.X, v.Repeats, v.body, v.Requirement.Range = c.metres, c.repeats, make([]byte, 30), 150
	}
	table.Survey(motion.State{})
	var order []byte
	for range 12 {
		var e wire.Envelope
		rest, err := e.Parse(table.Relay(nil, 60, 0, motion.Vec{}, func(*Vehicle) unit.Metres { return 600 }))
		if err != nil || len(rest) > 0 {
			t.Fatalf("room for one record: %v, and %d bytes more", err, len(rest))
		}
		order = append(order, e.Address[5])
	}
	if order[0] != 1 || !slices.Contains(order, 0) || !slices.Contains(order, 2) || slices.Contains(order, 3) {
		t.Errorf("relayed in the order %v", order)
	}
}

// docs/protocol.md gives the hash, and nodes that differ in it would both send.
func TestThePriorityIsFrozen(t *testing.T) {
	if got := IDOf([6]byte{2, 0, 0, 0, 0, 10}).Priority(205); got != 0x1ca8d7c440fc3241 {
		t.Errorf("%#x", got)
	}
}
