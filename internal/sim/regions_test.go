package sim_test

import (
	"testing"
	"time"

	"cpsd/internal/sim"
)

// entry is the index, in either series of a result, of the part that ends at a time.
func entry(r sim.Result, at time.Duration) int { return int(at/r.Settings.Interval) - 1 }

func TestRegionsFollowTheChannelOutAndBackIn(t *testing.T) {
	for _, election := range elections {
		t.Run(election, func(t *testing.T) {
			scenario(t)
			r := simulate(t, "--access slots --election "+election+" --road-length 2400 --density 45 --duration 55s --interval 5s --far-exponent-at 15s=3.0,40s=3.8", sim.Options{})
			for i, part := range r.Series {
				t.Logf("to %g s: radius %.0f m, worst_bin %.3f at %.1f frames a second", r.Core.Series[i].AtS, r.Core.Series[i].RadiusM, part.WorstBin, part.SentHz)
			}
			var radius []float64
			for _, end := range []time.Duration{15 * time.Second, 40 * time.Second, 55 * time.Second} {
				i := entry(r, end)
				radius = append(radius, r.Core.Series[i].RadiusM)
				if got := r.Series[i]; got.WorstBin < 0.9 || got.SentHz < 3 {
					t.Errorf("up to %v: worst_bin %g at %g frames a second, want 0.9 at 3", end, got.WorstBin, got.SentHz)
				}
			}
			if before, out, back := radius[0], radius[1], radius[2]; out < 1.1*before || back > (before+out)/2 {
				t.Errorf("the radius went from %.0f to %.0f and then %.0f m: want it 10%% out, and most of the way back", before, out, back)
			}
		})
	}
}

func TestRegionsStayBoundedBesidePlain80211p(t *testing.T) {
	scenario(t)
	r := simulate(t, "--access slots --plain-share 0.5 --road-length 1500 --duration 60s --warmup 40s --interval 10s", sim.Options{})
	for _, s := range r.Core.Series {
		t.Logf("at %g s: radius %.0f m", s.AtS, s.RadiusM)
	}
	usual := r.Groups[sim.Usual]
	if usual.WorstBin >= 0.9 {
		t.Fatalf("worst_bin is %g: the plain vehicles do too little harm for this test", usual.WorstBin)
	}
	first, middle, last := r.Core.Series[0].RadiusM, r.Core.Series[entry(r, 30*time.Second)].RadiusM, r.Core.Series[entry(r, 60*time.Second)].RadiusM
	if last > 1.05*middle || last > 2*first {
		t.Errorf("the radius grew from %.0f over %.0f to %.0f m", first, middle, last)
	}
	if usual.SentHzP5 < 3 {
		t.Errorf("the scheduled vehicles gave up their rate: sent_hz_p5 is %g", usual.SentHzP5)
	}
	// The nodes must own up to what they cannot keep.
	if h := r.Core.Honesty; h.Below == 0 || h.FalselyMet > 0.05 || h.FalselyBelow > 0.05 || h.Covered < 0.95 {
		t.Errorf("the link reports are %+v", h)
	}
}

func TestEachSenderGetsItsOwnTargetAndRange(t *testing.T) {
	scenario(t)
	const road = "--access slots --road-length 1800 --density 60 --duration 25s --other-share 0.3 "
	strict := simulate(t, road+"--target 0.8 --other-target 0.95", sim.Options{})
	wantGuarantee(t, "at 0.8", strict.Groups[sim.Usual], 0.8)
	wantGuarantee(t, "at 0.95", strict.Groups[sim.Other], 0.95)
	if lax, other := strict.Groups[sim.Usual].WorstBin, strict.Groups[sim.Other].WorstBin; lax >= other {
		t.Errorf("worst_bin is %g at a target of 0.8 and %g at 0.95: all were treated alike", lax, other)
	}

	far := simulate(t, road+"--range 75 --other-range 150", sim.Options{})
	wantGuarantee(t, "within 75 m", far.Groups[sim.Usual], 0.9)
	wantGuarantee(t, "within 150 m", far.Groups[sim.Other], 0.9)
	if near, other := far.Groups[sim.Usual].SteadyFrames, far.Groups[sim.Other].SteadyFrames; near[3] != 0 || other[5] == 0 {
		t.Errorf("the frames by distance are %v within 75 m and %v within 150 m", near, other)
	}
}

func TestTheTwoElectionsShareARoad(t *testing.T) {
	scenario(t)
	r := simulate(t, "--access slots --road-length 1500 --duration 20s --other-share 0.5 --other-election onama", sim.Options{})
	for group, election := range map[sim.Group]string{sim.Usual: "claims", sim.Other: "onama"} {
		f := r.Groups[group]
		wantGuarantee(t, election, f, 0.9)
		t.Logf("%s: sent_hz %g, sent_hz_p5 %g", election, f.SentHz, f.SentHzP5)
		if f.SentHzP5 < 2 {
			t.Errorf("%s starves", election)
		}
	}
}

func TestASecondRadioLeavesEverySlotToData(t *testing.T) {
	scenario(t)
	// All are in conflict, and want more slots than there are.
	const road = "--access slots --road-length 400 --density 150 --duration 16s"
	one, two := simulate(t, road, sim.Options{}), simulate(t, road+" --control-radio", sim.Options{})
	wantGuarantee(t, "with two radios", two.Figures, 0.9)
	if one.ControlShare == 0 || two.ControlShare != 0 || two.SentHz <= one.SentHz {
		t.Errorf("control_share is %g with one radio and %g with two, and sent_hz %g and %g", one.ControlShare, two.ControlShare, one.SentHz, two.SentHz)
	}
}
