package compat

import (
	"encoding/json"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"cpsd/cps"
	"cpsd/unit"
)

// A recording is what testdata/record prints: the beacons that reached a parked
// listener, and what the release's listener knew after them.
type recording struct {
	Name        string
	Election    cps.Election
	Key         []byte
	Listener    cps.Position
	First, Last unit.Slot
	Beacons     []struct {
		Slot    unit.Slot
		At      unit.Instant
		From    cps.Address
		Payload []byte
	}
	Neighbors []cps.Neighbor
}

// replay returns a node that has received the recording, and the errors that it gave.
func (rec *recording) replay(t *testing.T, key []byte) (node *cps.Node, refusals error) {
	t.Helper()
	cfg := cps.DefaultConfig()
	cfg.Address, cfg.Election = cps.Address{2, 0, 0, 0, 0, 0xff}, rec.Election
	node = must(cps.NewNode(cfg))
	if key != nil {
		if err := node.SetKeys([][]byte{key}); err != nil {
			t.Fatal(err)
		}
	}
	beacons := rec.Beacons
	for slot := rec.First; slot <= rec.Last; slot++ {
		if slot%40 == 0 {
			node.Locate(cps.Fix{At: slot.Start(cfg.Slot), Position: rec.Listener, HasSpeed: true})
		}
		node.Advance(slot)
		for ; len(beacons) > 0 && beacons[0].Slot == slot; beacons = beacons[1:] {
			refusals = errors.Join(refusals, node.Hear(cps.Reception{At: beacons[0].At, From: beacons[0].From}, beacons[0].Payload))
		}
	}
	return node, refusals
}

func TestBeaconsAreStillRead(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		if freezing() {
			write(t, r.path("beacons.jsonl"), output(t, goCommand("run", must(filepath.Abs("testdata/record/main.go")))))
		}
		for _, line := range lines(r.read(t, "beacons.jsonl")) {
			var rec recording
			if err := json.Unmarshal([]byte(line), &rec); err != nil || len(rec.Neighbors) < 2 {
				t.Fatalf("a recording needs a sender and a vehicle that it relays: %v", err)
			}
			t.Run(rec.Name, func(t *testing.T) {
				node, refusals := rec.replay(t, rec.Key)
				if s := node.Status(); refusals != nil || len(s.Rejected) > 0 || s.BeaconsHeard != uint64(len(rec.Beacons)) {
					t.Errorf("of %d beacons it took %d, and rejected %v: %v", len(rec.Beacons), s.BeaconsHeard, s.Rejected, refusals)
				}
				for _, want := range rec.Neighbors {
					if !slices.ContainsFunc(node.Neighbors(), func(got cps.Neighbor) bool { return alike(got, want) }) {
						t.Errorf("the release knew %+v, and this build knows %+v", want, node.Neighbors())
					}
				}
				if node, refusals := rec.replay(t, []byte("the key of another fleet")); !errors.Is(refusals, cps.Unauthenticated) || len(node.Neighbors()) > 0 {
					t.Errorf("with another key it knows %+v: %v", node.Neighbors(), refusals)
				}
			})
		}
	})
}

// alike leaves room for another way of carrying a position forward.
func alike(a, b cps.Neighbor) bool {
	return a.Address == b.Address && a.Direct == b.Direct && a.Election == b.Election && a.SlotsHeld == b.SlotsHeld &&
		math.Hypot(float64(a.Offset.East-b.Offset.East), float64(a.Offset.North-b.Offset.North)) < 2 &&
		math.Abs(float64(a.Speed-b.Speed)) < 0.5 && math.Abs(float64(a.Track-b.Track)) < 2
}
