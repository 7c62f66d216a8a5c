package world

import (
	"cmp"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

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

func TestAroundFindsWhatASearchOfAllWould(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		metres := func(limit float64) unit.Metres {
			return unit.Metres(rapid.Float64Range(-limit, limit).Draw(t, "metres"))
		}
		var w World
		for i := range rapid.IntRange(1, 30).Draw(t, "vehicles") {
			w.Move(strconv.Itoa(i), Point{metres(600), metres(600)}, 0, Velocity{unit.MetresPerSecond(metres(100)), unit.MetresPerSecond(metres(100))})
		}
		centre, radius := w.Vehicles()[0], 500+metres(499)
		for now := time.Duration(0); now < 2*time.Second; now += 230 * time.Millisecond {
			w.RunUntil(now)
			found := w.Around(centre, radius, nil)
			for _, v := range w.Vehicles() {
				const rounding = 1e-6
				d := centre.At(now).Distance(v.At(now))
				seen := slices.ContainsFunc(found, func(s Neighbor) bool { return s.Vehicle == v })
				if seen && (v == centre || d > radius+rounding) || !seen && v != centre && d < radius-rounding {
					t.Fatalf("at %v vehicle %s is %g m away, and seen is %t", now, v.ID, d, seen)
				}
			}
		}
	})
}

func TestEachPurposeHasItsOwnNumbers(t *testing.T) {
	first := Rand(1, "fixes", 0).Uint64()
	if Rand(1, "fixes", 0).Uint64() != first {
		t.Error("one purpose drew two numbers")
	}
	if slices.Contains([]uint64{Rand(2, "fixes", 0).Uint64(), Rand(1, "node", 0).Uint64(), Rand(1, "fixes", 1).Uint64()}, first) {
		t.Error("another seed, purpose or vehicle drew the same number")
	}
}
