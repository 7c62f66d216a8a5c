//go:build shared

package sim_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"cpsd/internal/sim"
	"cpsd/internal/sim/score"
)

const shared = "../../../shared"

// A referee scores air logs. It shares no code with the simulator.
type referee string

func buildReferee(t *testing.T) referee {
	t.Helper()
	program := filepath.Join(t.TempDir(), "referee")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-C", shared+"/referee", "-buildvcs=false", "-o", program, ".").CombinedOutput(); err != nil {
		t.Fatalf("building the referee: %v\n%s", err, out)
	}
	return referee(program)
}

// score simulates a scenario, checks that the simulator's figures are the
// referee's, and returns the referee's.
func (r referee) score(t *testing.T, scenario, flags string) (theirs score.Figures) {
	t.Helper()
	trace := fmt.Sprintf("%s/scenarios/%s.fcd.xml.gz", shared, scenario)
	log, err := os.Create(filepath.Join(t.TempDir(), "air.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	ours := simulate(t, "--trace "+trace+" "+flags, sim.Options{AirLog: log})
	arguments := []string{"score", trace, log.Name()}
	if b := ours.Settings.Buildings; b != "" {
		arguments = slices.Insert(arguments, 1, "-buildings", b)
	}
	out, err := exec.CommandContext(t.Context(), string(r), arguments...).CombinedOutput()
	if err != nil || json.Unmarshal(out, &theirs) != nil {
		t.Fatalf("the referee: %v\n%s", err, out)
	}
	t.Logf("the referee: %s", out)
	for _, f := range []struct {
		name                    string
		ours, theirs, tolerance float64
	}{
		{"pdr", ours.PDR, theirs.PDR, 0.01},
		{"counted_pdr", ours.CountedPDR, theirs.PDR, 0.01},
		{"links_ok", ours.LinksOK, theirs.LinksOK, 0.02},
		{"worst_bin", ours.WorstBin, theirs.WorstBin, 0.01},
		{"last_10m", ours.Last10M, theirs.Last10M, 0.01},
		{"delivered_hz", ours.DeliveredHz, theirs.DeliveredHz, 0.05},
		{"sent_hz", ours.SentHz, theirs.SentHz, 0.01},
		{"sent_hz_p5", ours.SentHzP5, theirs.SentHzP5, 0.1},
		{"gap_p99_ms", ours.GapP99MS, theirs.GapP99MS, 0.05 * theirs.GapP99MS},
		{"fresh_share", ours.FreshShare, theirs.FreshShare, 0.001},
		{"control_share", ours.ControlShare, theirs.ControlShare, 0.001},
		{"links", float64(ours.Links), float64(theirs.Links), 0.01 * float64(theirs.Links)},
	} {
		if math.Abs(f.ours-f.theirs) > f.tolerance {
			t.Errorf("%s is %g, and the referee's %g", f.name, f.ours, f.theirs)
		}
	}
	return theirs
}

func TestTheRefereeAgrees(t *testing.T) {
	r := buildReferee(t)
	// Long enough for sent_hz_p5, which needs vehicles that were scored for 10 s.
	const short = " --duration 21s"

	for _, floor := range []struct {
		flags                 string
		deliveredHz, sentHzP5 float64
	}{
		{"--election onama" + short, 4.5, 3.8},
		// These floors are for the whole trace. The first is on the first release's terms.
		{"--election claims --keen-sense ungated", 8, 6},
		{"--election claims", 7.5, 6},
	} {
		t.Run(floor.flags, func(t *testing.T) {
			got := r.score(t, "highway", floor.flags)
			wantGuarantee(t, "by the referee", got, 0.9)
			if got.DeliveredHz < floor.deliveredHz || got.SentHzP5 < floor.sentHzP5 {
				t.Errorf("delivered_hz is %g and sent_hz_p5 %g, want %g and %g", got.DeliveredHz, got.SentHzP5, floor.deliveredHz, floor.sentHzP5)
			}
		})
	}
	for _, mac := range []string{"amac", "vddcp", "ocps", "iorder"} {
		t.Run(mac, func(t *testing.T) { r.score(t, "highway", "--mac "+mac+short) })
	}

	for _, mac := range []string{"80211p", "cps"} {
		t.Run(mac+" among buildings", func(t *testing.T) {
			r.score(t, "town", "--buildings "+shared+"/scenarios/blocks.poly.xml --mac "+mac+short)
		})
	}

	// The referee's scores of ns-3 3.37's air logs, from seconds 10 to 60.
	for _, ns3 := range []struct {
		scenario, mac string
		pdr, sentHz   float64
	}{
		{"rural", "80211p", 0.986, 10},
		{"rural", "dcc", 0.984, 10},
		{"highway", "80211p", 0.860, 10},
		{"highway", "dcc", 0.932, 6.21},
	} {
		t.Run(ns3.mac+" on "+ns3.scenario, func(t *testing.T) {
			got := r.score(t, ns3.scenario, "--timing random --mac "+ns3.mac) // ns-3 had these offers
			if math.Abs(got.PDR-ns3.pdr) > 0.02 || math.Abs(got.SentHz/ns3.sentHz-1) > 0.1 {
				t.Errorf("pdr is %g and sent_hz %g, and ns-3's %g and %g", got.PDR, got.SentHz, ns3.pdr, ns3.sentHz)
			}
		})
	}
}

func TestTheRefereeAgreesOnTheNews(t *testing.T) {
	r, dir := buildReferee(t), t.TempDir()
	trace, offers, log := shared+"/scenarios/highway.fcd.xml.gz", filepath.Join(dir, "offers.csv"), filepath.Join(dir, "air.csv")
	run := func(args ...string) []byte {
		out, err := exec.CommandContext(t.Context(), string(r), args...).CombinedOutput()
		if err != nil {
			t.Fatalf("the referee: %v\n%s", err, out)
		}
		return out
	}
	if err := os.WriteFile(offers, run("offer", "-load", "mixed", trace), 0o666); err != nil {
		t.Fatal(err)
	}
	// Each draws its own fading. Where urgent frames are often lost, it takes some 5000 pairs to agree to 0.01.
	for _, mac := range []string{"cps --duration 9s", "dcc --duration 20s", "iorder --duration 9s"} {
		var lines bytes.Buffer
		ours := simulate(t, "--trace "+trace+" --offers "+offers+" --warmup 4s --mac "+mac, sim.Options{AirLog: &lines})
		var theirs score.News
		if err := os.WriteFile(log, lines.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		} else if err := json.Unmarshal(run("score", "-warmup", "4", "-offers", offers, trace, log), &theirs); err != nil {
			t.Fatal(err)
		}
		t.Logf("%+v, and the referee's %+v", *ours.News, theirs)
		if len(ours.Warnings()) > 0 || math.Abs(ours.Timely-theirs.Timely) > 0.01 || math.Abs(ours.TimelyFar-theirs.TimelyFar) > 0.01 ||
			math.Abs(ours.NewsP50MS-theirs.NewsP50MS) > 1 || math.Abs(ours.Urgent20MS-theirs.Urgent20MS) > 0.01 {
			t.Errorf("under %s they differ, or there are warnings: %q", mac, ours.Warnings())
		}
	}
}
