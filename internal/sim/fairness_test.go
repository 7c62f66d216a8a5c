package sim_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"cpsd/internal/sim"
	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

// A roadside keeps the vehicles of each whole second.
type roadside [][]sim.Vehicle

func (r *roadside) watch(l logbook, source traffic.Source) sim.Options {
	return sim.Options{
		Source: source, Frame: l.add, LookEvery: time.Second,
		Look: func(_ time.Duration, vehicles []sim.Vehicle) { *r = append(*r, vehicles) },
	}
}

// staying returns the vehicles on the road at both times, where they are at the second.
func (r roadside) staying(from, to time.Duration) []sim.Vehicle {
	return slices.DeleteFunc(slices.Clone(r[to/time.Second]), func(v sim.Vehicle) bool {
		return !slices.ContainsFunc(r[from/time.Second], func(o sim.Vehicle) bool { return o.ID == v.ID })
	})
}

// share is a vehicle's rate over the mean of those within 150 m of it.
func share(l logbook, v sim.Vehicle, all []sim.Vehicle, from, to time.Duration) float64 {
	var sum, neighbors float64
	for _, o := range all {
		if o.ID != v.ID && math.Hypot(float64(o.X-v.X), float64(o.Y-v.Y)) < 150 {
			sum, neighbors = sum+l.rate(o.ID, from, to), neighbors+1
		}
	}
	return l.rate(v.ID, from, to) * neighbors / sum
}

// Chance has a part in each take, so this judges ten.
func TestNewcomersInAJamSoonHaveTheirShare(t *testing.T) {
	scenario(t)
	jam, starts := traffic.Road(1200, 340, 6), map[string]time.Duration{}
	for i := range 10 {
		start := 12*time.Second + time.Duration(i)*time.Second/2
		car := traffic.Newcomer(start, 300+50*unit.Metres(i), 6)
		car[0].Name += strconv.Itoa(i)
		jam, starts[car[0].Name+".0"] = append(jam, car...), start
	}
	var road roadside
	frames := logbook{}
	simulate(t, "--access slots --duration 33s", road.watch(frames, play(jam)))

	var late, short int
	for id, start := range starts {
		if len(frames[id]) == 0 {
			t.Fatal(id, "never sent")
		}
		// The two cycles of claims that end 15 s after its start.
		from, to := start+11*time.Second, start+15*time.Second
		all := road.staying(start+time.Second, to)
		own := all[slices.IndexFunc(all, func(v sim.Vehicle) bool { return v.ID == id })]
		wait, got := frames[id][0].Start-start, share(frames, own, all, from, to)
		t.Logf("%s sent after %v, and has %.2f of its neighbours' share", id, wait, got)
		if wait > 5*time.Second {
			late++
		}
		if got < 0.8 {
			short++
		}
	}
	if late > 0 || short > 0 {
		t.Errorf("%d took over 5 s, and %d have under 0.8", late, short)
	}
}

func TestPlatoonsThatMeetHeadOnKeepTheTargetThroughout(t *testing.T) {
	scenario(t)
	// They start 1260 m apart, far out of range, and have passed at 34 s.
	r := simulate(t, "--duration 36s --warmup 6s", sim.Options{Source: play(traffic.Platoons(30, 18*time.Second))})
	if r.PassingFrames[5] < 1000 {
		t.Errorf("they did not meet: frames on passing links by distance are %v", r.PassingFrames)
	}
	worst := 1.0
	for _, part := range r.Series[3:] {
		if worst = min(worst, part.WorstBin); part.WorstBin < 0.9 || part.SentHz < 4 {
			t.Errorf("from %g s: worst_bin %g at %g frames a second, want 0.9 at 4", part.FromS, part.WorstBin, part.SentHz)
		}
	}
	t.Logf("the worst 2 s have worst_bin %g", worst)
}

func TestNoVehicleStarves(t *testing.T) {
	const from, to = 10 * time.Second, 20 * time.Second
	for name, flags := range map[string]string{
		"where a queue meets a free road": "--road queue --road-length 1200",
		"at a crossing":                   "--road crossing --road-length 1200",
	} {
		t.Run(name, func(t *testing.T) {
			scenario(t)
			var road roadside
			frames := logbook{}
			r := simulate(t, flags+" --duration 20.5s", road.watch(frames, nil))
			wantGuarantee(t, name, r.Figures, 0.9)
			// A vehicle that has just started has 5 s to find a slot.
			all := road.staying(from-5*time.Second, to)
			least, longest := math.Inf(1), time.Duration(0)
			for _, v := range all {
				got, silence := share(frames, v, all, from, to), frames.longestSilence(v.ID, from, to)
				if least, longest = min(least, got), max(longest, silence); got < 0.4 || silence > 3*time.Second {
					t.Errorf("%s at (%.0f, %.0f) has %.2f of its neighbours' share and a silence of %v, want 0.4 and 3s", v.ID, v.X, v.Y, got, silence)
				}
			}
			t.Logf("of %d vehicles the least share is %.2f, and the longest silence %v", len(all), least, longest)
		})
	}
}

func TestAPairThatStaysAtTheFullRangeMeetsTheTarget(t *testing.T) {
	scenario(t)
	// Eight pairs of cars, each 148 m apart, drive among highway traffic.
	road := traffic.Road(2400, 84, 30)
	for i := range 8 {
		pair := traffic.Newcomer(0, 300+70*unit.Metres(i), 30)
		pair[0].Name, pair[0].Count, pair[0].Spacing = "pair"+strconv.Itoa(i), 2, 148
		road = append(road, pair...)
	}
	var sent, received int
	r := simulate(t, "--duration 40s", sim.Options{Source: play(road), LookEvery: 39 * time.Second, Look: func(_ time.Duration, vehicles []sim.Vehicle) {
		for _, v := range vehicles {
			for _, l := range v.Node.Links() {
				if strings.HasPrefix(v.ID, "pair") && l.Distance > 146 && l.Window > 25*time.Second {
					sent, received = sent+l.Sent, received+l.Received
				}
			}
		}
	}})
	t.Logf("the pairs received %d of %d frames, and last_10m is %g", received, sent, r.Last10M)
	if sent < 2000 || float64(received) < 0.9*float64(sent) || r.Last10M < 0.9 {
		t.Error("want 90% of both, and of 2000 frames at least")
	}
}
