package report

import (
	"context"
	"encoding/json"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/internal/sim"
)

func shortRun(mac sim.MAC) sim.Settings {
	s := sim.Defaults()
	s.MAC, s.RoadLength, s.Density, s.Warmup, s.Duration = mac, 900, 30, 4*time.Second, 9*time.Second
	return s
}

func recorded(t *testing.T, s sim.Settings) Run {
	t.Helper()
	var o sim.Options
	recorder := Record(s, &o)
	result, err := s.Run(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return recorder.Run(result)
}

func TestRecorderSeesTheRunAndChangesNothing(t *testing.T) {
	s := shortRun(sim.CPS)
	run := recorded(t, s)
	if unseen, err := s.Run(t.Context(), sim.Options{}); err != nil || !cmp.Equal(unseen, run.Result) {
		t.Errorf("%v\n%s", err, cmp.Diff(unseen, run.Result))
	}
	n := len(run.Clips)
	if n < maxClips/2 || n > maxClips || run.Clips[0].StartMS != 4000 || run.Clips[n-1].StartMS < 7500 {
		t.Fatalf("%d clips do not span the scored time", n)
	}
	var frames, vehicles, regions float64
	for _, clip := range run.Clips {
		vehicles, regions = vehicles+float64(len(clip.Positions)), regions+float64(len(clip.Regions))
		for _, slot := range clip.Slots {
			frames += float64(len(slot.Data))
		}
	}
	if rate := frames / vehicles / (clipSlots * s.Slot).Seconds(); rate < 0.8*run.SentHz || rate > 1.2*run.SentHz || regions < frames/2 || frames == 0 {
		t.Errorf("the clips show %.1f frames a second of %.1f, and %g regions for %g frames", rate, run.SentHz, regions, frames)
	}
}

func TestCSVKeepsTextAsText(t *testing.T) {
	var got strings.Builder
	if err := (Table{{"=cmd()", "-97", "@a", "a,\"b"}}).WriteCSV(&got); err != nil || got.String() != `'=cmd(),-97,'@a,"a,""b"`+"\n" {
		t.Errorf("got %q, %v", got.String(), err)
	}
}

// A visit is what testdata/visit.js found.
type visit struct {
	Errors                      []string
	Heading, CSV                string
	Cells                       [][]string
	Plots, SavedPlots, Fetched  int
	Shaded                      []int
	Scrubbed, Played, Paused    bool
	Zoomed, Overflows, Scripted bool
}

func browse(t *testing.T, page string, size string) visit {
	t.Helper()
	visitor, err := os.ReadFile("testdata/visit.js")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "report.html")
	if err := os.WriteFile(path, []byte(strings.Replace(page, "<body>", "<body><script>"+string(visitor)+"</script>", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	// Chromium's own sandbox cannot start as root or in most containers.
	out, err := exec.CommandContext(ctx, "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir="+dir,
		"--window-size="+size, "--virtual-time-budget=20000", "--dump-dom", "file://"+path).Output()
	found := regexp.MustCompile(`data-visit="([^"]*)"`).FindSubmatch(out)
	if found == nil {
		t.Fatalf("chromium (from the Debian package of that name) gave no findings: %v\n%.500s", err, out)
	}
	var v visit
	if err := json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &v); err != nil {
		t.Fatal(err)
	}
	return v
}

func TestPageWorksInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector has nothing to see in a browser")
	}
	const name = `<img src=x onerror="document.body.dataset.scripted=1">.xml`
	c := Comparison{recorded(t, shortRun(sim.CPS)), recorded(t, shortRun(sim.Plain))}
	c[0].Settings.Trace, c[0].Settings.RoadLength, c[0].Settings.Density = "</script>/"+name, 0, 0
	var page, csv strings.Builder
	if err := c.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	if err := c.Figures().WriteCSV(&csv); err != nil {
		t.Fatal(err)
	}
	got := browse(t, page.String(), "600,900")
	if len(got.Shaded) != 2 || got.Shaded[0] < 1000 || got.Shaded[1] > got.Shaded[0]/10 {
		t.Errorf("pixels shaded as regions: %v, want many under cps and few under 80211p", got.Shaded)
	}
	for i := range got.Cells {
		got.Cells[i] = slices.Delete(got.Cells[i], 1, 2) // the verdict
	}
	want := visit{
		Errors: []string{}, Heading: "MACs compared: " + name, CSV: csv.String(), Cells: c.Summary()[1:],
		Plots: len(c.Plots()), SavedPlots: len(c.Plots()), Shaded: got.Shaded,
		Scrubbed: true, Played: true, Paused: true, Zoomed: true,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
