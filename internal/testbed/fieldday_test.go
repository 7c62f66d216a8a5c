//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/sim/drive"
	"cpsd/internal/testbed"
	"cpsd/unit"
)

func TestAFieldDayWithClocksThatAreFarApartAndDrift(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	var specs []testbed.Spec
	for i, clock := range []struct {
		offset string
		ppm    float64
	}{{"0s", 0}, {"31.3ms", 40}, {"-46.9ms", -35}} {
		specs = append(specs, testbed.Spec{Path: testbed.Drive(unit.Metres(30*i), 0, 20), Settings: testbed.Settings{
			"clock.trust": false, "clock.offset": clock.offset, "testbed.drift": clock.ppm,
		}})
	}
	nodes := bed.Start(specs...)
	bed.AwaitSending(nodes...)
	var files []string
	var recorders []*testbed.Process
	for _, n := range nodes {
		files = append(files, filepath.Join(n.Dir, "drive.pcapng"))
		recorders = append(recorders, n.Spawn("cpsctl", "record", files[len(files)-1], "--socket", n.Socket))
	}
	bed.Sleep(time.Second)
	bed.AwaitSending(nodes...)
	for _, n := range nodes {
		n.Spawn("cpsctl", "load", "--bytes", "1500", "--rate", "40", "--socket", n.Socket)
	}
	bed.Sleep(5 * time.Second)

	// Seen from the medium, all hand their frames over at one point of one grid of slots, and none shares a slot.
	const slot = 2500 * time.Microsecond
	air := bed.Record()
	bed.Sleep(4 * time.Second)
	var offsets []time.Duration
	senders, shared := map[[6]byte]int{}, 0
	var last unit.Instant
	for _, f := range air.Stop() {
		if len(f.Payload()) != 1500 {
			continue
		}
		if senders[f.Radio]++; last != 0 {
			gap := f.Handed.Sub(last)
			if offsets = append(offsets, (gap - gap.Round(slot)).Abs()); gap.Round(slot) == 0 {
				shared++
			}
		}
		last = f.Handed
	}
	slices.Sort(offsets)
	if len(senders) != len(nodes) || len(offsets) < 400 || shared > 0 || offsets[len(offsets)*99/100] > 150*time.Microsecond {
		t.Fatalf("they sent %v, shared %d slots, and were off the grid by %v", senders, shared, offsets)
	}
	t.Logf("frames were off the grid by %v at the median, and %v at the 99th percentile", offsets[len(offsets)/2], offsets[len(offsets)*99/100])
	for _, n := range nodes {
		if clock := n.Status().Clock; clock.Source != cps.TimeGroup {
			t.Errorf("%s says %+v", n.Name, clock)
		}
	}
	t.Log("\n" + nodes[1].Ctl("status"))

	// The ignition cuts the power.
	cut := time.Now()
	for _, p := range recorders {
		p.Signal(syscall.SIGKILL)
	}
	var figures drive.Figures
	if err := json.Unmarshal([]byte(nodes[0].Run("cpssim", append([]string{"report", "--json", "--html", filepath.Join(nodes[0].Dir, "drive.html")}, files...)...)), &figures); err != nil {
		t.Fatal(err)
	}
	if got := figures.MACs[0].InRange; len(figures.MACs) != 1 || got.Sent < 1000 || got.Delivery.Value < 0.98 || len(figures.Links) != 6 {
		t.Errorf("the report has %+v", figures)
	}
	for i, n := range figures.Nodes {
		if lost := cut.Sub(figures.Start).Seconds() - n.From - n.Seconds; math.Abs(lost) > 1 {
			t.Errorf("%s lost its last %.1f s", n.Name, lost)
		}
		says(t, "cpssim replay", nodes[i].Run("cpssim", "replay", files[i]), "decisions are the same")
	}
}
