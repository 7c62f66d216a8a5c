package selftest

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The package compat cannot run a self-test, which needs two cards.
func TestAResultStillHasEveryReleasedField(t *testing.T) {
	paths, _ := filepath.Glob("../../../compat/testdata/*/selftest-card.json")
	if len(paths) == 0 {
		t.Fatal("no release has a selftest-card.json")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		var result Result
		var released, present map[string]any
		if err = errors.Join(err, json.Unmarshal(text, &result), json.Unmarshal(text, &released)); err != nil {
			t.Fatal(err)
		}
		text, err = json.Marshal(result)
		if err = errors.Join(err, json.Unmarshal(text, &present)); err != nil {
			t.Fatal(err)
		}
		added := cmp.FilterPath(func(p cmp.Path) bool {
			_, isField := p.Last().(cmp.MapIndex)
			inRelease, _ := p.Last().Values()
			return isField && !inRelease.IsValid()
		}, cmp.Ignore())
		if diff := cmp.Diff(released, present, added); diff != "" {
			t.Errorf("%s (-released +present):\n%s", path, diff)
		}
	}
}
