//go:build shared

package motion

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
	"time"

	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

// readDrives returns up to most of a trace's vehicles that stay for 20 s, every
// 100 ms, each with the leader that positions 1 m in error would suggest.
func readDrives(t *testing.T, name string, most int) []drive {
	t.Helper()
	source, err := traffic.OpenTrace("../../../../shared/scenarios/"+name+".fcd.xml.gz", traffic.Cartesian, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	var (
		ids    []string
		before traffic.Step
		drives = map[string]drive{}
		rng    = rand.New(rand.NewPCG(1, 2))
	)
	for {
		step, err := source.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		legs := legsBetween(before, step)
		for i, v := range before.Vehicles {
			leg, stays := legs[v.ID]
			if drives[v.ID] == nil {
				if !stays || len(ids) == most || i%(1+len(before.Vehicles)/most) != 0 {
					continue
				}
				ids = append(ids, v.ID)
			}
			if !stays {
				continue
			}
			lead := nearestLeader(leg, before.Vehicles, legs, rng)
			for at := leg.At; at < unit.Instant(step.Time); at = at.Add(tick) {
				drives[v.ID] = append(drives[v.ID], moment{State{at, leg.PosAt(at), leg.Vel}, lead})
			}
		}
		before = step
	}
	var long []drive
	for _, id := range ids {
		if len(drives[id]) >= int(20*time.Second/tick) {
			long = append(long, drives[id])
		}
	}
	return long
}

func legsBetween(from, to traffic.Step) map[string]State {
	place := func(v traffic.Vehicle) Vec { return Vec{float64(v.X), float64(v.Y)} }
	starts, legs := map[string]Vec{}, map[string]State{}
	for _, v := range from.Vehicles {
		starts[v.ID] = place(v)
	}
	for _, v := range to.Vehicles {
		if start, ok := starts[v.ID]; ok {
			legs[v.ID] = State{unit.Instant(from.Time), start, place(v).Sub(start).Scale(1 / (to.Time - from.Time).Seconds())}
		}
	}
	return legs
}

func nearestLeader(self State, others []traffic.Vehicle, legs map[string]State, rng *rand.Rand) (nearest Leader) {
	for _, v := range others {
		other, ok := legs[v.ID]
		if !ok || other.Pos.Sub(self.Pos).Len() > maxLeaderDistance {
			continue
		}
		other.Pos = other.Pos.Add(noise(rng, 1))
		if lead, follows := Follows(self, other); follows && (nearest.Gap == 0 || lead.Gap < nearest.Gap) {
			nearest = lead
		}
	}
	return nearest
}

func TestTrackingOnSUMOTraces(t *testing.T) {
	// On a straight road at a steady speed, a straight line from a filtered report
	// leaves nothing to gain, and the filter must only keep up.
	for name, gain := range map[string]float64{"rural": 1.05, "highway": 1.05, "jam": 1.05, "city": 0.92} {
		drives := readDrives(t, name, 120)
		for _, r := range receivers {
			r.ownErrors(drives).check(t, fmt.Sprintf("%s, own fixes %+v", name, r), 0.7)
		}
		neighbourErrors(drives, scattered, 1).check(t, name+", scattered reports", 0.95)
		neighbourErrors(drives, filtered, ReportError).check(t, name+", filtered reports", gain)
	}
}
