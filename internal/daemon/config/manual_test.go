package config

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// rows returns the cells of those rows of a page's tables whose first cell matches a pattern.
func rows(t *testing.T, page, first string) (cells [][]string) {
	t.Helper()
	text, err := os.ReadFile("../../../docs/" + page)
	for _, row := range regexp.MustCompile(`(?m)^\| `+first+` \|.*`).FindAllString(string(text), -1) {
		cells = append(cells, regexp.MustCompile("`? *\\| *`?").Split(row, -1)[1:])
	}
	if cells == nil {
		t.Fatalf("%s has no such table: %v", page, err)
	}
	return cells
}

func TestManualListsEveryKey(t *testing.T) {
	type key struct {
		Default string
		Reload  bool
	}
	want, listed := map[string]key{}, map[string]key{}
	for _, s := range new(Default()).settings() {
		want[s.key] = key{s.show(), s.reload}
	}
	want["interface"], want["frequency"] = key{Default: "required"}, key{Default: "required"}
	for _, row := range rows(t, "configuration.md", "`[a-z_.]+`") {
		listed[row[0]] = key{row[1], row[2] == "reload"}
	}
	if diff := cmp.Diff(want, listed); diff != "" {
		t.Errorf("-code +manual:\n%s", diff)
	}
}

func TestManualGivesTheMTU(t *testing.T) {
	for _, row := range rows(t, "applications.md", "[12]0") {
		for i, slot := range []string{"1ms", "1.5ms", "2ms", "2.5ms", "5ms"} {
			want := "-"
			source := fmt.Sprintf("%sradio = {width = %s, rate = %s}\nschedule.slot = %q", minimal, row[0], row[1], slot)
			if c, err := Read("test.toml", strings.NewReader(source)); err == nil {
				want = strconv.Itoa(c.Timing().MTU())
			}
			if row[2+i] != want {
				t.Errorf("%s MHz, %s Mb/s, %s: the manual has %s, not %s", row[0], row[1], slot, row[2+i], want)
			}
		}
	}
}
