package world

import (
	"cmp"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

func TestEventsHappenByTimeAndThenInTheOrderEntered(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		times, until := rapid.SliceOf(rapid.IntRange(0, 20)).Draw(t, "times"), rapid.IntRange(0, 21).Draw(t, "until")
		var a Agenda
		var got, want []int
		for i, at := range times {
			a.At(time.Duration(at), func() {
				if got = append(got, i); a.Now() != time.Duration(at) {
					t.Errorf("the event for %d happened at %d", at, a.Now())
				}
			})
			if at < until {
				want = append(want, i)
			}
		}
		a.RunUntil(time.Duration(until))
		slices.SortStableFunc(want, func(i, j int) int { return cmp.Compare(times[i], times[j]) })
		if !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func ignore(*Vehicle) {}

func TestAroundFindsWhatASearchOfAllWould(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		metres := func(limit float64) unit.Metres {
			return unit.Metres(rapid.Float64Range(-limit, limit).Draw(t, "metres"))
		}
		from, to := traffic.Step{}, traffic.Step{Time: 2 * time.Second}
		for i := range rapid.IntRange(1, 30).Draw(t, "vehicles") {
			v := traffic.Vehicle{ID: strconv.Itoa(i), X: metres(600), Y: metres(600)}
			from.Vehicles = append(from.Vehicles, v)
			v.X, v.Y = v.X+metres(200), v.Y+metres(200)
			to.Vehicles = append(to.Vehicles, v)
		}
		var w World
		w.Drive(from, to, ignore, ignore)
		centre, radius := w.Vehicles()[0], 500+metres(499)
		for now := time.Duration(0); now < to.Time; now += 230 * time.Millisecond {
			w.RunUntil(now)
			found := w.Around(centre, radius, nil)
			for _, v := range w.Vehicles() {
				const rounding = 1e-6
				d := centre.At(now).To(v.At(now))
				seen := slices.ContainsFunc(found, func(s Sighting) bool { return s.Vehicle == v })
				if seen && (v == centre || d > radius+rounding) || !seen && v != centre && d < radius-rounding {
					t.Fatalf("at %v vehicle %s is %g m away, and seen is %t", now, v.ID, d, seen)
				}
			}
		}
	})
}

func TestAVehicleIsOnTheRoadBetweenStepsThatBothHoldIt(t *testing.T) {
	var w World
	var events []string
	note := func(verb string) func(*Vehicle) {
		return func(v *Vehicle) {
			events = append(events, w.Now().String()+" "+v.ID+" "+verb+" as "+strconv.Itoa(int(v.Serial))+" at "+strconv.Itoa(v.Index))
		}
	}
	var from traffic.Step
	for i, ids := range []string{"ab", "abc", "b", "abd", "abd"} {
		to := traffic.Step{Time: time.Duration(i) * time.Second}
		for _, id := range ids {
			to.Vehicles = append(to.Vehicles, traffic.Vehicle{ID: string(id), X: unit.Metres(-10 * i)})
		}
		if i > 0 {
			w.Drive(from, to, note("leaves"), note("joins"))
			w.RunUntil(to.Time)
		}
		from = to
	}
	want := []string{"0s a joins as 0 at 0", "0s b joins as 1 at 1", "1s a leaves as 0 at 0", "3s a joins as 2 at 0", "3s d joins as 3 at 2"}
	if !slices.Equal(events, want) {
		t.Errorf("got %q, want %q", events, want)
	}
	if b := w.Vehicles()[0]; b.At(3500*time.Millisecond) != (Point{X: -35}) || b.Heading != 270 {
		t.Errorf("b is at %v, heading %g", b.At(3500*time.Millisecond), b.Heading)
	}
}

func TestEachPurposeHasItsOwnLuck(t *testing.T) {
	first := Chance(1, "fixes", 0).Uint64()
	if Chance(1, "fixes", 0).Uint64() != first {
		t.Error("one purpose drew two numbers")
	}
	if slices.Contains([]uint64{Chance(2, "fixes", 0).Uint64(), Chance(1, "node", 0).Uint64(), Chance(1, "fixes", 1).Uint64()}, first) {
		t.Error("another seed, purpose or vehicle drew the same number")
	}
}
