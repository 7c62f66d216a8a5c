package manual

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAStaleTableIsReportedAndRenewedWithItsNotes(t *testing.T) {
	const old = "before <!--table t-->\n| `a` | 0 | x\\|y |\n| `gone` | 0 | z |\n<!--end--> after"
	path := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(path, []byte(old), 0o666); err != nil {
		t.Fatal(err)
	}
	check := func(name string, rows Rows, renew bool, wantError, wantPage string) {
		t.Helper()
		if err := sync(path, name, rows, renew); (err == nil) != (wantError == "") || err != nil && !strings.Contains(err.Error(), wantError) {
			t.Errorf("got %v, want %q", err, wantError)
		}
		if page, _ := os.ReadFile(path); string(page) != wantPage {
			t.Errorf("the page is\n%s\nwant\n%s", page, wantPage)
		}
	}
	const head, tail = "before <!--table t-->\n\n| Key | Default | Meaning |\n|---|---|---|\n| `a` | 1 | x\\|y |\n", "\n<!--end--> after"
	rows := Rows{{"Key", "Default", "Meaning"}, {"`a`", "1"}}
	check("other", rows, true, "lacks <!--table other-->", old)
	check("t", rows, false, "stale: run scripts/manual", old)
	check("t", rows, true, "", head+tail)
	check("t", rows, false, "", head+tail)

	rows = append(rows, []string{"`b`", "2"})
	check("t", rows, true, "last cell for `b`", head+"| `b` | 2 |  |\n"+tail)
	check("t", rows, false, "last cell for `b`", head+"| `b` | 2 |  |\n"+tail)
}
