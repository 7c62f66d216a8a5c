package standing

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/cli/format"
	"cpsd/ocb"
	"cpsd/tools/manual"
)

// inSource returns what the pattern's group matches in the Go files of some folders.
func inSource(t *testing.T, pattern string, folders ...string) (found []string) {
	t.Helper()
	for _, folder := range folders {
		paths, _ := filepath.Glob(filepath.Join(folder, "*.go")) // the pattern is valid
		for _, path := range paths {
			source, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			for _, m := range regexp.MustCompile(pattern).FindAllSubmatch(source, -1) {
				found = append(found, string(m[1]))
			}
		}
	}
	return found
}

// Each reason is written where it is raised, so this reads them from the source.
func TestManualListsEveryReason(t *testing.T) {
	silences := map[string]string{format.StrangersReason: "", poorFix: "after `position.coast`"}
	for _, reason := range inSource(t, `\.(?:warn\(|Note\([\w.()]+, )"(\w+)"`, ".", "..") {
		silences[reason] = ""
	}
	for _, reason := range inSource(t, `\.block\(\w+, "(\w+)",`, ".") {
		silences[reason] = "yes"
	}
	for _, reason := range inSource(t, `\.doubtClock\(in, "(\w+)",`, ".") {
		silences[reason] = "under `clock.source = \"system\"`"
	}
	for _, reason := range []cps.Silence{cps.ClockSettling, cps.NoPosition, cps.ClockDisagrees, cps.DuplicateAddress, cps.Discovering, cps.NoSlot} {
		silences[string(reason)] = "yes"
	}
	for _, cause := range inSource(t, `Cause = "(\w+)"`, "../../../ocb") {
		if problem := (ocb.Problem{Cause: ocb.Cause(cause)}); !problem.Fatal() {
			silences["radio_"+cause] = "yes"
		}
	}
	for _, condition := range inSource(t, `Condition = "(\w+)"`, "../../../gpsd") {
		if c := gpsd.Condition(condition); c != gpsd.Starting && c != gpsd.Fixed {
			silences[condition] = "after `position.coast`"
		}
	}

	rows := manual.Rows{{"Reason", "Silences"}}
	for _, reason := range slices.Sorted(maps.Keys(silences)) {
		rows = append(rows, []string{manual.Code(reason), silences[reason]})
	}
	manual.Annotated(t, "troubleshooting.md", "reasons", "Cause and cure", rows)
}
