package sim_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/sim"
	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

func written(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// townMap writes the built-in town's blocks, moved east and north by so much.
func townMap(t *testing.T, by unit.Metres) string {
	t.Helper()
	var text strings.Builder
	for _, b := range (traffic.Spec{Road: "town"}).Blocks() {
		fmt.Fprintf(&text, `<poly type="building" shape="%g,%g %[3]g,%[2]g %[3]g,%[4]g %[1]g,%[4]g"/>`, b[0].X+by, b[0].Y+by, b[2].X+by, b[2].Y+by)
	}
	return written(t, "town.poly.xml", "<additional>"+text.String()+"</additional>")
}

func TestWallsFreeSlotsAndKeepThePromise(t *testing.T) {
	scenario(t)
	const town = "--road town --road-length 600 --density 35 --load paper --duration 22s "
	discs := simulate(t, town+"--without streets", sim.Options{})
	for flags, wrong := range map[string]bool{
		"": false, "--true-map": false, "--true-map --reflections": false, "--map " + townMap(t, 7): false, "--map " + townMap(t, 90): true,
	} {
		r := simulate(t, town+flags, sim.Options{})
		if r.LinksOK < 0.98 || r.WorstBin < 0.9 || r.FirstSight.PDR < 0.9 || r.Timely < discs.Timely+0.03 {
			t.Errorf("%q: links_ok %g, worst_bin %g, first_sight %g, and timely %g against %g with discs", flags, r.LinksOK, r.WorstBin, r.FirstSight.PDR, r.Timely, discs.Timely)
		}
		if warned := strings.Contains(strings.Join(r.Warnings(), ""), "the map does not fit"); warned != wrong {
			t.Errorf("%q: the warnings are %q", flags, r.Warnings())
		}
	}
}

func TestOpenGroundCostsNothing(t *testing.T) {
	scenario(t)
	const road = "--road-length 1000 --duration 14s"
	with, without := simulate(t, road, sim.Options{}), simulate(t, road+" --without streets", sim.Options{})
	if with.Core.WallsShare != 0 || with.PDR != without.PDR || with.SentHz != without.SentHz {
		t.Errorf("%g of the nodes believe in walls; pdr is %g and %g", with.Core.WallsShare, with.PDR, without.PDR)
	}
}

func TestTwoCarsAtABlindCrossingAreLinkedAtFirstSight(t *testing.T) {
	cars := traffic.Scene{
		{Name: "east", X: 0, Y: 200, Heading: 90, Length: 1000, Speed: 14, Count: 1},
		{Name: "north", X: 200, Y: 0, Length: 1000, Speed: 14, Count: 1},
	}
	for _, flags := range []string{"--mac 80211p", "--mac cps", "--access slots"} {
		r := simulate(t, "--road town --duration 16s "+flags, sim.Options{Source: play(cars)})
		if s := r.FirstSight; s == nil || s.Frames < 8 || s.PDR < 0.9 {
			t.Errorf("%s: in their first half second in sight, %+v", flags, s)
		}
	}
}

func TestALinkThroughAWallIsCalledObstructedAndGrowsNoRegion(t *testing.T) {
	// The first two are 100 m apart, with a thin wall in between. The third sees both.
	var cars traffic.Scene
	for i, at := range [][2]unit.Metres{{0, 0}, {100, 0}, {50, 60}} {
		cars = append(cars, traffic.Lane{Name: fmt.Sprint("car", i), X: at[0], Y: at[1], Length: 100, Speed: 0.001, Count: 1})
	}
	wall := written(t, "wall.xml", `<shapes><poly type="building" shape="50,-20 51,-20 51,20 50,20"/></shapes>`)
	var links []cps.Link
	look := func(_ time.Duration, vehicles []sim.Vehicle) {
		for _, v := range vehicles {
			if v.ID == "car0.0" {
				links = v.Node.Links()
			}
		}
	}
	simulate(t, "--access slots --duration 30s --buildings "+wall, sim.Options{Source: play(cars), Look: look, LookEvery: time.Second})
	if len(links) != 2 || links[0].Verdict != cps.Met || links[1].Verdict != cps.Below || links[1].Cause != cps.Obstruction || links[1].Radius > 400 {
		t.Errorf("the links are %+v", links)
	}
}

func TestBuildingsInDegreesMeetATraceInDegrees(t *testing.T) {
	step := `<timestep time="%d"><vehicle id="a" x="10.9995" y="49.59015"/><vehicle id="b" x="11.0008" y="49.59015"/></timestep>`
	trace := "--mac 80211p --warmup 0s --coordinates lonlat --trace " + written(t, "trace.xml", "<fcd-export>"+fmt.Sprintf(step, 0)+fmt.Sprintf(step, 5)+"</fcd-export>")
	if r := simulate(t, trace, sim.Options{}); r.Links != 2 {
		t.Fatalf("on open ground there are %d links", r.Links)
	}
	for name, want := range map[string]int{"degrees.poly.xml": 5, "metres.poly.xml": 5, "town.osm.pbf": 3} {
		if r := simulate(t, trace+" --buildings ../buildings/testdata/"+name, sim.Options{}); r.Links != 0 || r.Buildings != want {
			t.Errorf("%s: %d buildings leave %d links", name, r.Buildings, r.Links)
		}
	}
	if _, err := settings(t, "--buildings ../buildings/testdata/town.osm").Run(t.Context(), sim.Options{}); err == nil || !strings.Contains(err.Error(), "polyconvert --net-file") {
		t.Errorf("degrees beside a road in metres: %v", err)
	}
}

func TestALiveSUMOBringsItsBuildings(t *testing.T) {
	network := filepath.Join(t.TempDir(), "road.net.xml")
	routes, _ := filepath.Abs("traffic/testdata/road.rou.xml")
	if out, err := exec.CommandContext(t.Context(), "netconvert", "-n", "traffic/testdata/road.nod.xml", "-e", "traffic/testdata/road.edg.xml",
		"--proj.utm", "--xml-validation", "never", "-o", network).CombinedOutput(); err != nil {
		t.Fatalf("netconvert: %v\n%s", err, out)
	}
	polygons := written(t, "a.xml", `<additional><poly id="a" type="building.yes" shape="0,20 9,20 9,29"/><poly id="b" type="water" shape="0,0 9,0 9,9"/></additional>`)
	config := written(t, "road.sumocfg", fmt.Sprintf(`<configuration><input><net-file value="%s"/><route-files value="%s"/><additional-files value="%s,%s"/></input></configuration>`,
		network, routes, written(t, "b.xml", "<additional/>"), polygons))
	for flags, want := range map[string]int{"": 1, "--no-buildings": 0} {
		if r := simulate(t, "--mac 80211p --duration 12s --sumo "+config+" "+flags, sim.Options{}); r.Buildings != want {
			t.Errorf("%q: %d buildings", flags, r.Buildings)
		}
	}
}
