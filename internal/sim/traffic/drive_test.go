package traffic

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

func TestAVehicleIsOnTheRoadBetweenStepsThatBothHoldIt(t *testing.T) {
	var w world.World
	var events []string
	note := func(verb string) func(*world.Vehicle) {
		return func(v *world.Vehicle) {
			events = append(events, w.Now().String()+" "+v.ID+" "+verb+" as "+strconv.Itoa(int(v.Serial))+" at "+strconv.Itoa(v.Index))
		}
	}
	var from Step
	for i, ids := range []string{"ab", "abc", "b", "abd", "abd"} {
		to := Step{Time: time.Duration(i) * time.Second}
		for _, id := range ids {
			to.Vehicles = append(to.Vehicles, Vehicle{ID: string(id), X: unit.Metres(-10 * i)})
		}
		if i > 0 {
			Drive(&w, from, to, note("leaves"), note("joins"))
			w.RunUntil(to.Time)
		}
		from = to
	}
	want := []string{"0s a joins as 0 at 0", "0s b joins as 1 at 1", "1s a leaves as 0 at 0", "3s a joins as 2 at 0", "3s d joins as 3 at 2"}
	if !slices.Equal(events, want) {
		t.Errorf("got %q, want %q", events, want)
	}
	if b := w.Vehicles()[0]; b.At(3500*time.Millisecond) != (world.Point{X: -35}) || b.Heading != 270 {
		t.Errorf("b is at %v, heading %g", b.At(3500*time.Millisecond), b.Heading)
	}
}

func TestAJumpIsNoDrive(t *testing.T) {
	for _, c := range []struct {
		name     string
		from, to Vehicle
		seconds  int
		jumps    int
	}{
		{"out of a jam", moving("a", 0, 0, 0), moving("a", 300, 0, 14), 5, 1},
		{"to the next road", moving("a", 0, 0, 0), moving("a", 0, 80, 14), 1, 1},
		{"without speeds", Vehicle{ID: "a"}, Vehicle{ID: "a", X: 2000}, 15, 1},
		{"a fast train", moving("a", 0, 0, 120), moving("a", 1200, 0, 120), 10, 0},
		{"from light to light", moving("a", 0, 0, 0), moving("a", 400, 0, 0), 30, 0},
		{"across a junction", moving("a", 0, 0, 1), moving("a", 30, 0, 2), 1, 0},
	} {
		var w world.World
		jumps := Drive(&w, Step{0, []Vehicle{c.from}}, Step{time.Duration(c.seconds) * time.Second, []Vehicle{c.to}}, nil, func(*world.Vehicle) {})
		if jumps != c.jumps || len(w.Vehicles()) != 1-c.jumps {
			t.Errorf("%s: %d jumps, and %d on the road", c.name, jumps, len(w.Vehicles()))
		}
	}
}
