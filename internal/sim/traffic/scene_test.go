package traffic

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"cpsd/unit"
)

func TestBuiltInRoadsHoldTheirNumbers(t *testing.T) {
	for spec, want := range map[Spec]float64{
		{}: 250, {Road: "rural"}: 40, {Road: "jam"}: 680, {Road: "crossing"}: 320, {Road: "platoons"}: 60,
		{RoadLength: 30000}: 2500, {Density: 200}: 600,
	} {
		steps := stepsOf(t, spec)
		checkSteps(t, steps)
		for _, step := range []Step{steps[0], steps[len(steps)-1]} {
			if got := float64(len(step.Vehicles)); math.Abs(got-want) > 1.5*math.Sqrt(want) {
				t.Errorf("%v has %g vehicles at %v, want about %g", spec, got, step.Time, want)
			}
		}
	}
}

func TestVehiclesMoveAsTheySayAndKeepApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scene := Road(500, rapid.Float64Range(1, 1000).Draw(t, "density"), unit.MetresPerSecond(rapid.Float64Range(1, 50).Draw(t, "speed")))
		scene = rapid.SampledFrom([]Scene{scene, Queue(250), Border(600), Border(100)}).Draw(t, "scene")
		before := map[string]Vehicle{}
		for _, step := range must(drain(scene.Play(rapid.Uint64().Draw(t, "seed"), 5*time.Second))) {
			for i, v := range step.Vehicles {
				if was, ok := before[v.ID]; ok && math.Abs(distance(v, was)-float64(v.Speed+was.Speed)/2*sceneStep.Seconds()) > 0.1 {
					t.Fatalf("%+v came from %+v", v, was)
				}
				if i > 0 && distance(v, step.Vehicles[i-1]) < carLength-0.01 && lane(v) == lane(step.Vehicles[i-1]) {
					t.Fatalf("%+v runs into %+v", v, step.Vehicles[i-1])
				}
				before[v.ID] = v
			}
		}
	})
}

func TestTheBorderIsFreeAndThenAQueue(t *testing.T) {
	var free, queued int
	for _, v := range stepsOf(t, Spec{Road: "border"})[0].Vehicles {
		switch {
		case v.Heading != 90:
		case v.X < 1000 && v.Speed > 20:
			free++
		case v.X > 2000 && v.Speed < 5:
			queued++
		case v.X < 1000 || v.X > 2010:
			t.Errorf("%+v is too slow or too fast", v)
		}
	}
	if free < 25 || free > 42 || queued < 310 || queued > 355 {
		t.Errorf("the first kilometre has %d eastbound vehicles and the last %d, want about 33 and 333", free, queued)
	}
}

func TestSeedDecidesTheRoad(t *testing.T) {
	play := func(seed uint64) []Step { return must(drain(Road(500, 80, 30).Play(seed, time.Second))) }
	if !cmp.Equal(play(1), play(1)) || cmp.Equal(play(1), play(2)) {
		t.Error("the same seed must give the same road, and another seed another")
	}
}

func find(step Step, id string) (Vehicle, bool) {
	if i := slices.IndexFunc(step.Vehicles, func(v Vehicle) bool { return v.ID == id }); i >= 0 {
		return step.Vehicles[i], true
	}
	return Vehicle{}, false
}

func TestPlatoonsMeetAndTheNewcomerStartsOnTime(t *testing.T) {
	steps := must(drain(append(Platoons(10, 20*time.Second), Newcomer(20*time.Second, 100, 5)...).Play(1, 20*time.Second)))
	east, _ := find(steps[40], "east.0")
	west, _ := find(steps[40], "west.0")
	if len(steps[0].Vehicles) != 20 || math.Abs(distance(east, west)-float64(laneWidth)) > 0.01 || east.Speed+west.Speed != 70 {
		t.Errorf("of %d vehicles, the leaders are %+v and %+v", len(steps[0].Vehicles), east, west)
	}
	_, early := find(steps[39], "newcomer.0")
	if v, _ := find(steps[40], "newcomer.0"); early || v.X != 100 {
		t.Errorf("the newcomer is %+v, early: %v", v, early)
	}
}

func TestAnEndlessRoadTurnsOver(t *testing.T) {
	s := Road(300, 60, 30).Play(1, 0)
	var step Step
	for step.Time < time.Hour {
		step = must(s.Next())
	}
	if _, stays := find(step, "east0.0"); stays || len(step.Vehicles) < 8 || len(step.Vehicles) > 30 {
		t.Errorf("after an hour: %v", step.Vehicles)
	}
}

func TestContradictorySpecsAreRefused(t *testing.T) {
	for spec, want := range map[Spec]string{
		{Trace: "a", SUMO: "b"}:     "not both",
		{Trace: "a", Road: "jam"}:   "leave them out",
		{Coordinates: LonLat}:       "with --trace",
		{Road: "moon"}:              "choose highway",
		{Density: 1e9}:              "give 1 to 1000",
		{RoadLength: -1}:            "give 100 to",
		{Road: "queue", Density: 5}: "leave out --density",
	} {
		if err := spec.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", spec, err, want)
		}
	}
}

func lane(v Vehicle) string {
	name, _, _ := strings.Cut(v.ID, ".")
	return name
}
