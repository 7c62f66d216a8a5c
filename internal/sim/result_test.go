package sim

import "testing"

func TestAStoredFigureWithoutDataIsUnmeasured(t *testing.T) {
	// The first release had neither the list nor last_10m.
	r, err := ParseResult([]byte(`{"version":1,"pdr":null,"worst_bin":1,"links":2,"links_ok":1,"steady_frames":[199]}`))
	if err != nil || r.Measured("pdr") || r.Measured("worst_bin") || r.Measured("last_10m") || !r.Measured("links_ok") {
		t.Errorf("unmeasured are %q: %v", r.Unmeasured, err)
	}
}
