package motion

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFollows(t *testing.T) {
	self := State{Vel: Vec{0, 20}}
	for name, c := range map[string]struct {
		other State
		want  Leader
	}{
		"ahead":            {State{Pos: Vec{1, 45}, Vel: Vec{0, 15}}, Leader{Gap: 40, Speed: 15}},
		"reported earlier": {State{At: -1e9, Pos: Vec{1, 30}, Vel: Vec{0, 15}}, Leader{Gap: 40, Speed: 15}},
		"standing":         {State{Pos: Vec{0, 25}}, Leader{Gap: 20}},
		"behind":           {other: State{Pos: Vec{0, -45}, Vel: Vec{0, 15}}},
		"in the next lane": {other: State{Pos: Vec{3.2, 45}, Vel: Vec{0, 15}}},
		"oncoming":         {other: State{Pos: Vec{0, 45}, Vel: Vec{0, -15}}},
		"crossing":         {other: State{Pos: Vec{0, 45}, Vel: Vec{15, 0}}},
		"out of sight":     {other: State{Pos: Vec{0, 300}, Vel: Vec{0, 15}}},
	} {
		if got, ok := Follows(self, c.other); got != c.want || ok != (c.want != Leader{}) {
			t.Errorf("%s: %+v, %t", name, got, ok)
		}
	}
}

// alarms returns the share of trials in which a manoeuvre is seen between two ticks.
func alarms(d drive, announced, until int) float64 {
	const trials = 100
	rng, seen := rand.New(rand.NewPCG(7, 8)), 0.0
	for range trials {
		estimates := filtered(d[:until], rng)
		for _, now := range estimates[announced:] {
			if Manoeuvred(estimates[announced], now) {
				seen++
				break
			}
		}
	}
	return seen / trials
}

func TestManoeuvred(t *testing.T) {
	// One period of a sine, over 3 s from second 10, ends a lane to the left.
	laneChange := steer(30, func(t, _ float64) (float64, float64) {
		if t < 10 || t >= 13 {
			return 0, 0
		}
		return 0, 3.5 * 2 * math.Pi / 9 * math.Sin(2*math.Pi*(t-10)/3)
	})
	if got := alarms(laneChange, 100, 135); got < 0.75 {
		t.Errorf("%.2f of lane changes are seen", got)
	}
	if got := alarms(corners, 115, 132); got < 1 {
		t.Errorf("%.2f of turns are seen before their middle", got)
	}
	for name, d := range map[string]drive{"parked": parked, "cruise": cruise, "stop and go": stopAndGo} {
		if got := alarms(d, 220, 260); got > 0.02 {
			t.Errorf("%s: a false alarm in %.2f of intervals of 4 s", name, got)
		}
	}
}
