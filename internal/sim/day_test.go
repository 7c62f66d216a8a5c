//go:build soak

package sim_test

import (
	"flag"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/sim"
	"cpsd/internal/sim/traffic"
)

var day = flag.Duration("day", 24*time.Hour, "the time that TestSimulatedDay simulates")

// A footprint is what the process holds.
type footprint struct{ heapKB, goroutines, descriptors int }

func measure(t *testing.T) footprint {
	t.Helper()
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	open, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Fatal(err)
	}
	return footprint{int(m.HeapAlloc >> 10), runtime.NumGoroutine(), len(open)}
}

// Two nodes stay by the road all day, and some 5,000 vehicles pass them. Each
// node's count of frames starts within 100 of its wrap, and theirs wrap 14 times.
func TestSimulatedDay(t *testing.T) {
	scene := traffic.Scene{
		{Name: "resident", X: 400, Y: -10, Heading: 90, Length: 1000, Speed: 1e-4, Spacing: 60, Count: 2},
		{Name: "east", Y: -2, Heading: 90, Length: 900, Speed: 25, Spacing: 800},
		{Name: "west", X: 900, Y: 2, Heading: 270, Length: 900, Speed: 22, Spacing: 800},
	}
	var prints []footprint
	seen := 0
	part := *day / 24
	look := func(now time.Duration, vehicles []sim.Vehicle) {
		if now == 0 {
			return
		}
		if now >= time.Duration(len(prints)+1)*part {
			prints = append(prints, measure(t))
			t.Logf("%v: %+v", now, prints[len(prints)-1])
		}
		// A wrap taken for loss, or for a restart, would show on the residents' link.
		resident, other := vehicles[0], vehicles[1]
		links := resident.Node.Links()
		i := slices.IndexFunc(links, func(l cps.Link) bool { return l.From == other.Address })
		if !strings.HasPrefix(other.ID, "resident") || i < 0 {
			t.Fatalf("at %v %s has no link from %s", now, resident.ID, other.ID)
		}
		if l := links[i]; l.Verdict != cps.Met || float64(l.Sent) > 10*l.Window.Seconds()+2 {
			t.Errorf("at %v the residents' link is %+v", now, l)
		}
		seen++
	}
	r := simulate(t, "--duration "+day.String()+" --interval "+part.String(), sim.Options{Source: play(scene), LookEvery: 10 * time.Second, Look: look})

	t.Logf("%d links, %d looks at the residents', and of all reports %+v", r.Links, seen, r.Core.Honesty)
	wantGuarantee(t, "the day", r.Figures, 0.9)
	for _, hour := range r.Series {
		if hour.WorstBin < 0.9 || hour.SentHz < 9 {
			t.Errorf("from %g s: worst_bin %g at %g frames a second", hour.FromS, hour.WorstBin, hour.SentHz)
		}
	}
	// The least of several hours, since the heap follows the number of vehicles.
	least := func(p []footprint) footprint {
		return slices.MinFunc(p, func(a, b footprint) int { return a.heapKB - b.heapKB })
	}
	early, late := least(prints[2:8]), least(prints[len(prints)-6:])
	if late.heapKB > early.heapKB+256 || late.goroutines > early.goroutines || late.descriptors > early.descriptors {
		t.Errorf("the process grew from %+v to %+v", early, late)
	}
}
