//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
)

func TestAWallIsNamedAndAMapOfAnotherTownIsSetAside(t *testing.T) {
	wall := []world.Point{{X: 50, Y: -20}, {X: 51, Y: -20}, {X: 51, Y: 20}, {X: 50, Y: 20}}
	bed := testbed.New(t, testbed.Options{Buildings: [][]world.Point{wall}})
	elsewhere := filepath.Join(t.TempDir(), "town.geojson")
	if err := os.WriteFile(elsewhere, []byte(`{"type":"Polygon","coordinates":[[[11,49],[11.001,49],[11,49.001]]]}`), 0o644); err != nil {
		t.Fatal(err)
	}
	nodes := bed.Start(testbed.Spec{Path: testbed.At(0), Fixed: true},
		testbed.Spec{Path: testbed.At(100), Fixed: true, Settings: testbed.Settings{"position.map": elsewhere}})
	from, to := nodes[0], nodes[1]
	from.StartLoad(loadgen.Load{Period: 25 * time.Millisecond, Bytes: 300})
	bed.Await(15*time.Second, "the link to be called obstructed", func() bool {
		link, _ := linkInto(t, to, from)
		return link.Cause == cps.Obstruction
	})
	says(t, "cpsctl links", to.Ctl("links"), "BELOW: obstruction")
	says(t, "cpsctl status", to.Ctl("status"), "the map is set aside")
}
