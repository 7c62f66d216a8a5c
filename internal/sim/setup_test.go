package sim_test

import (
	"strings"
	"testing"
	"time"

	"github.com/alecthomas/kong"

	"cpsd/internal/sim"
	"cpsd/internal/sim/score"
	"cpsd/internal/sim/traffic"
)

var elections = []string{"claims", "onama"}

// settings are those that the flags give to cpssim run.
func settings(t *testing.T, flags string) sim.Settings {
	t.Helper()
	var s sim.Settings
	if _, err := kong.Must(&s, kong.WithHyphenPrefixedParameters(true)).Parse(strings.Fields(flags)); err != nil {
		t.Fatal(err)
	}
	return s
}

func simulate(t *testing.T, flags string, o sim.Options) sim.Result {
	t.Helper()
	t.Log("cpssim run", flags)
	r, err := settings(t, flags).Run(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("pdr %g, links_ok %g, worst_bin %g, delivered_hz %g", r.PDR, r.LinksOK, r.WorstBin, r.DeliveredHz)
	return r
}

// scenario marks a test that takes seconds.
func scenario(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("a scenario takes seconds: run without -short")
	}
	t.Parallel()
}

func play(scene traffic.Scene) traffic.Source { return scene.Play(1, 0) }

func wantGuarantee(t *testing.T, whose string, f score.Figures, target float64) {
	t.Helper()
	if f.WorstBin < target || f.LinksOK < 0.99 || f.FreshShare < 0.99 {
		t.Errorf("%s: worst_bin %g, links_ok %g, fresh_share %g: want %g, 0.99 and 0.99", whose, f.WorstBin, f.LinksOK, f.FreshShare, target)
	}
}

// A logbook holds each vehicle's data frames.
type logbook map[string][]sim.Transmission

func (l logbook) add(f sim.Transmission) {
	if !f.Control {
		l[f.Vehicle] = append(l[f.Vehicle], f)
	}
}

// rate is a vehicle's frames a second between two times.
func (l logbook) rate(id string, from, to time.Duration) float64 {
	frames := 0
	for _, f := range l[id] {
		if f.Start >= from && f.Start < to {
			frames++
		}
	}
	return float64(frames) / (to - from).Seconds()
}

// longestSilence is the longest that a vehicle sent nothing between two times.
func (l logbook) longestSilence(id string, from, to time.Duration) (longest time.Duration) {
	last := from
	for _, f := range l[id] {
		if f.Start >= from && f.Start < to {
			longest, last = max(longest, f.Start-last), f.Start
		}
	}
	return max(longest, to-last)
}
