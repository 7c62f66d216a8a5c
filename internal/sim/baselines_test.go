package sim_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"cpsd/internal/sim"
	"cpsd/internal/sim/traffic"
)

const slot = 2500 * time.Microsecond

// cluster is vehicles that all hear each other, and hardly move.
func cluster(vehicles int) traffic.Source {
	return play(traffic.Scene{{Name: "car", Heading: 90, Length: 1e6, Speed: 1, Spacing: 1, Count: vehicles}})
}

func TestEveryMACDeliversAllOnAnEmptyRoad(t *testing.T) {
	for _, mac := range sim.MACs() {
		r := simulate(t, "--warmup 4s --duration 6s --mac "+string(mac), sim.Options{Source: cluster(5)})
		if r.DeliveredHz < 9.5 || r.FreshShare < 0.99 {
			t.Errorf("%s delivers %g frames a second, %g of them fresh", mac, r.DeliveredHz, r.FreshShare)
		}
	}
}

func TestANewFrameReplacesAnUnsentOne(t *testing.T) {
	// A card can send 440 frames a second. A queue would make each older than the last.
	r := simulate(t, "--mac 80211p --rate 1000 --warmup 1s --duration 2s", sim.Options{Source: cluster(2)})
	if oldest := r.DelayMS.Percentile(100); r.SentHz < 200 || r.SentHz > 260 || oldest > 2+2.1 {
		t.Errorf("each sends %g frames a second, which arrive up to %g ms old", r.SentHz, oldest)
	}
}

func TestDCCSettlesWhereLIMERICDoes(t *testing.T) {
	scenario(t)
	// It is at rest where α times the duty cycle is β times the load's distance from its target.
	const alpha, beta, target, airtime = 0.016, 0.0012, 0.68, 2096e-6
	const from, scored = 30 * time.Second, 5 * time.Second
	var busy, until time.Duration
	r := simulate(t, "--mac dcc --warmup 30s --duration 35s", sim.Options{Source: cluster(60), Frame: func(f sim.Transmission) {
		if f.Start >= from {
			busy, until = busy+f.End-max(f.Start, until), f.End
		}
	}})
	load := busy.Seconds() / scored.Seconds()
	if want := beta * (target - load) / alpha / airtime; math.Abs(r.SentHz/want-1) > 0.05 || load < 0.5 {
		t.Errorf("at a load of %.3f each sends %g frames a second, want %.2f", load, r.SentHz, want)
	}
}

func TestAMACResolvesItsCollisionsAndKeepsItsSlots(t *testing.T) {
	// The cycle has 40 slots, the period's, and 35 vehicles choose at once.
	frames := logbook{}
	r := simulate(t, "--mac amac --warmup 3s --duration 5s", sim.Options{Source: cluster(35), Frame: frames.add})
	if r.PDR < 0.999 || r.SentHzP5 < 10 {
		t.Errorf("pdr is %g and sent_hz_p5 %g", r.PDR, r.SentHzP5)
	}
	for id, sent := range frames {
		if last, earlier := sent[len(sent)-1].Start, sent[len(sent)-11].Start; last%slot != 0 || last-earlier != time.Second {
			t.Errorf("%s sent at %v, and ten frames later at %v", id, earlier, last)
		}
	}
}

func TestVDDCPNeverGivesTwoRoadsOneSlot(t *testing.T) {
	for mac, wantShared := range map[string]bool{"vddcp": false, "amac": true} {
		roads, shared := map[time.Duration]string{}, false
		simulate(t, "--road crossing --road-length 2000 --density 20 --warmup 2s --duration 3s --mac "+mac, sim.Options{Frame: func(f sim.Transmission) {
			road := strings.TrimRight(f.Vehicle, "0123456789.")
			shared = shared || roads[f.Start] != "" && roads[f.Start] != road
			roads[f.Start] = road
		}})
		if shared != wantShared {
			t.Errorf("under %s two roads share a slot: %t", mac, shared)
		}
	}
}

func TestTheOraclesMeetAnyTargetAndTradeRateForIt(t *testing.T) {
	scenario(t)
	for _, mac := range []string{"ocps", "iorder"} {
		const road = " --road-length 2000 --warmup 5s --duration 10s"
		lax, strict := simulate(t, "--target 0.8 --mac "+mac+road, sim.Options{}), simulate(t, "--target 0.95 --mac "+mac+road, sim.Options{})
		wantGuarantee(t, mac+" at 0.8", lax.Figures, 0.8)
		wantGuarantee(t, mac+" at 0.95", strict.Figures, 0.95)
		if lax.DeliveredHz < 1.1*strict.DeliveredHz || strict.Concurrency.Mean < 2 || lax.ControlShare != 0 {
			t.Errorf("%s delivers %g frames a second at 0.8, and %g at 0.95 with %g at once", mac, lax.DeliveredHz, strict.DeliveredHz, strict.Concurrency.Mean)
		}
	}
}

func TestByDefaultEveryMACGetsTheSameOffersAndCard(t *testing.T) {
	if s := sim.Defaults(); s.Timing == sim.Suited || s.KeenSense == sim.UngatedCards {
		t.Errorf("--timing is %s and --keen-sense %s", s.Timing, s.KeenSense)
	}
}
