package traffic

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func put(dir, name, content string) {
	must(0, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
}

func TestARandomSUMOGivesEveryRunTheSameTraffic(t *testing.T) {
	_, config := scenario(t, `<random value="true"/><end value="20"/>`)
	first := stepsOf(t, Spec{SUMO: config})
	time.Sleep(time.Second) // SUMO's random seed is the time in seconds
	if diff := cmp.Diff(first, stepsOf(t, Spec{SUMO: config})); diff != "" {
		t.Error(diff)
	}
}

func TestSUMOWritesNothingAmongTheUsersFiles(t *testing.T) {
	elsewhere, scratch := t.TempDir(), t.TempDir()
	dir, config := scenario(t, `<tripinfo-output value="trips.xml"/><log value="sumo.log"/><output-prefix value="my-"/><additional-files value="loop.xml"/>
		<summary-output value="`+elsewhere+`/summary.xml"/><save-state.times value="5"/><save-state.files value="state.xml"/>`)
	put(dir, "loop.xml", `<additional><inductionLoop id="l" lane="back_0" pos="9" freq="5" file="counts.xml"/></additional>`)
	put(dir, "my-trips.xml", "mine")
	t.Setenv("TMPDIR", scratch)
	t.Chdir(dir)
	before := len(must(os.ReadDir(dir)))
	stepsOf(t, Spec{SUMO: "road.sumocfg"})
	stepsOf(t, Spec{SUMO: config})
	if kept := string(must(os.ReadFile("my-trips.xml"))); kept != "mine" {
		t.Errorf("the user's file holds %.40q", kept)
	}
	for folder, want := range map[string]int{dir: before, elsewhere: 0, scratch: 0} {
		if files := must(os.ReadDir(folder)); len(files) != want {
			t.Errorf("%s holds %v, want %d files", folder, files, want)
		}
	}
}

func TestSUMOsWarningsAreCountedByKind(t *testing.T) {
	dir, config := scenario(t, `<no-warnings value="true"/><log value="sumo.log"/>`)
	put(dir, "road.rou.xml", `<routes><trip id="a" from="out" to="out" depart="5"/>
		<trip id="early" from="out" to="out" depart="1"/><trip id="earlier" from="out" to="out" depart="0"/></routes>`)
	s := must(Spec{SUMO: config}.Open(t.Context(), 1, 0))
	must(drain(s))
	must(0, s.Close())
	if w := Warnings(s); len(w) != 1 || !strings.HasPrefix(w[0], "SUMO gave 2 warnings") || !strings.Contains(w[0], "'early'") {
		t.Errorf("got %q", w)
	}
}

func TestARunStartsWithTheTrafficOrAtBegin(t *testing.T) {
	dir, config := scenario(t, `<begin value="100"/>`)
	put(dir, "road.rou.xml", `<routes><flow id="f" from="out" to="out" begin="300" end="330" period="3" departSpeed="max"/></routes>`)
	runTool(t, dir, "sumo", "-c", config, "--fcd-output", "fcd.xml")
	for _, spec := range []Spec{{SUMO: config}, {Trace: filepath.Join(dir, "fcd.xml")}} {
		for _, c := range []struct {
			begin, warmup, start int64
			vehicles             int
		}{{0, 10, 300, 1}, {200, 10, 300, 1}, {310, 10, 310, 4}, {295, 10, 295, 0}, {0, 200, 100, 0}} {
			spec.Begin = time.Duration(c.begin) * time.Second
			source := must(spec.Open(t.Context(), 1, 0))
			s := must(Start(source, spec.Begin, time.Duration(c.warmup)*time.Second))
			first := must(s.Next())
			must(0, source.Close())
			if s.Clock != time.Duration(c.start)*time.Second || s.Skipped != s.Clock-100*time.Second || first.Time != 0 || len(first.Vehicles) != c.vehicles {
				t.Errorf("%v, %+v: it starts at %v, after %v, with %v", spec, c, s.Clock, s.Skipped, first)
			}
		}
	}
}
