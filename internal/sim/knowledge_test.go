package sim_test

import (
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/sim"
	"cpsd/internal/sim/traffic"
)

func TestKnowledgeComesFromBeaconsAlone(t *testing.T) {
	for _, flags := range []string{"--election claims", "--election onama", "--control-radio"} {
		t.Run(flags, func(t *testing.T) {
			// The least and the most that any node knows, in vehicles and links, at each second.
			var least, most []int
			simulate(t, flags+" --duration 18s --cut-control 0s-3s,7s-14s", sim.Options{
				Source: play(traffic.Platoons(6, 0)[:1]), LookEvery: time.Second,
				Look: func(_ time.Duration, vehicles []sim.Vehicle) {
					low, high := 1000, 0
					for _, v := range vehicles {
						known := len(v.Node.Neighbors()) + len(v.Node.Links())
						low, high = min(low, known), max(high, known)
					}
					least, most = append(least, low), append(most, high)
				},
			})
			if most[2] != 0 || least[6] != 10 || most[13] != 0 || least[17] != 10 {
				t.Errorf("each second the nodes knew from %v to %v: want none at 2 and 13 s, and 5 vehicles and 5 links at 6 and 17 s", least, most)
			}
		})
	}
}

func TestReportedRatiosAreTrueWithinTheirConfidence(t *testing.T) {
	scenario(t)
	for _, flags := range []string{"", "--shadowing 6 --power 12"} {
		h := simulate(t, "--road-length 1000 --duration 20s "+flags, sim.Options{}).Core.Honesty
		t.Logf("%+v", h)
		if h.Reports < 1000 || h.Met == 0 || h.Covered < 0.95 || h.FalselyMet > 0.05 || h.FalselyBelow > 0.05 {
			t.Error("want 95% of the reports true")
		}
		if flags != "" && h.Below == 0 {
			t.Error("no link in the shadows is reported")
		}
	}
}

func TestAFailingLinkIsReportedWithinSeconds(t *testing.T) {
	// At 280 m the link loses one frame in 200, and from 20 s to 40 s every second one.
	const fails, mends = 20 * time.Second, 40 * time.Second
	pair := traffic.Scene{{Name: "pair", Heading: 90, Length: 1e6, Speed: 20, Spacing: 280, Count: 2}}
	verdicts := map[time.Duration]cps.Verdict{}
	simulate(t, "--range 300 --power 30 --far-exponent 2 --far-exponent-at 20s=6.7,40s=2 --duration 56s", sim.Options{
		Source: play(pair), LookEvery: time.Second,
		Look: func(now time.Duration, vehicles []sim.Vehicle) {
			for _, l := range vehicles[0].Node.Links() {
				verdicts[now] = l.Verdict
			}
		},
	})
	expect := func(from, to time.Duration, want ...cps.Verdict) {
		t.Helper()
		for now := from; now <= to; now += time.Second {
			if got := verdicts[now]; got != want[0] && got != want[len(want)-1] {
				t.Errorf("at %v the verdict is %q, want %q", now, got, want)
			}
		}
	}
	expect(2*time.Second, 3*time.Second, cps.Unknown)
	expect(12*time.Second, fails, cps.Met)
	expect(fails+4*time.Second, mends, cps.Below, cps.Unattainable)
	expect(mends+14*time.Second, mends+15*time.Second, cps.Met)
}

// The planner makes each beacon up to 48 ms ahead, and frames are sent meanwhile.
func TestLinksThatLoseNothingReportNoLoss(t *testing.T) {
	var sent, received int
	simulate(t, "--access slots --no-fading --rate 50 --duration 12s", sim.Options{
		Source: play(traffic.Platoons(6, 0)[:1]), LookEvery: time.Second,
		Look: func(_ time.Duration, vehicles []sim.Vehicle) {
			for _, v := range vehicles {
				for _, l := range v.Node.Links() {
					sent, received = sent+l.Sent, received+l.Received
				}
			}
		},
	})
	if sent < 10_000 || received != sent {
		t.Errorf("the links report %d of %d frames", received, sent)
	}
}

func TestThePromiseHoldsWithOneLateFixASecond(t *testing.T) {
	scenario(t)
	const road = "--road-length 1500 --duration 20s "
	quick, slow := simulate(t, road, sim.Options{}), simulate(t, road+"--fix-rate 1 --fix-delay 300ms", sim.Options{})
	wantGuarantee(t, "with slow fixes", slow.Figures, 0.9)
	if slow.Core.OwnErrorM.Mean <= quick.Core.OwnErrorM.Mean || slow.DeliveredHz < 0.95*quick.DeliveredHz {
		t.Errorf("the error is %g m for %g, and delivered_hz %g for %g", slow.Core.OwnErrorM.Mean, quick.Core.OwnErrorM.Mean, slow.DeliveredHz, quick.DeliveredHz)
	}
}
