//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"math"
	"testing"
	"time"

	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
	"cpsd/internal/testbed/medium"
	"cpsd/unit"
)

const (
	// A segment is the data slots after a control slot.
	controlEvery = 20
	segment      = (controlEvery - 1) * slot
	// overhang is how far a frame may end past its part: the voice class's shortest wait.
	overhang = 58 * time.Microsecond
)

// partAt returns when the part that holds a time starts and ends, with so many in a segment.
func partAt(at unit.Instant, parts int64) (start, end unit.Instant) {
	first := (at.Slot(slot)/controlEvery*controlEvery + 1).Start(slot)
	index := int64(at.Sub(first)+time.Microsecond) * parts / int64(segment) // parts start on whole microseconds
	return first.Add(time.Duration(index * int64(segment) / parts)), first.Add(time.Duration((index + 1) * int64(segment) / parts))
}

func TestShortFramesKeepToPartsOfASlot(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	spec := func(east unit.Metres) testbed.Spec {
		return testbed.Spec{Path: testbed.At(east), Fixed: true, Settings: testbed.Settings{"radio.short_backoff": true}}
	}
	nodes := bed.Start(spec(0), spec(15), spec(30))
	// One wants all the slots, which makes them short for the others.
	nodes[2].StartLoad(saturating)
	short := nodes[:2]
	for _, n := range short {
		n.StartLoad(loadgen.Load{Period: 80 * time.Millisecond, Bytes: 190})
	}
	parts := map[medium.Address]int64{}
	for _, n := range short {
		bed.Await(15*time.Second, n.Name+" to hold parts", func() bool {
			s := n.Status().Schedule
			return s.Part < s.Slot/2 && s.SlotsHeld > 0
		})
	}
	bed.Sleep(time.Second)
	for _, n := range short {
		parts[n.Address] = int64(math.Round(segment.Seconds() / float64(n.Status().Schedule.Part)))
	}
	air := bed.Record()
	bed.Sleep(3 * time.Second)

	var frames, midSlot, outside, shared, bestEffort int
	var last medium.Frame
	for _, f := range data(air.Stop()) {
		// The one before still had the air when this one could first have started.
		if f.Radio != last.Radio && last.End > f.Handed.Add(overhang) {
			shared++
		}
		if last = f; parts[f.Radio] == 0 {
			continue
		}
		frames++
		start, end := partAt(f.Handed, parts[f.Radio])
		if f.End > end.Add(overhang) {
			outside++
			t.Logf("a frame of %d bytes was handed over %v into its part, began after %v, and ended %v past it", len(f.Payload()), f.Handed.Sub(start), f.Start.Sub(f.Handed), f.End.Sub(end))
		}
		if start.Sub(start.Slot(slot).Start(slot)) > punctual {
			midSlot++
		}
		if !f.Voice() {
			bestEffort++
		}
	}
	t.Logf("of %d short frames, in %d parts a segment, %d were in a part that starts within a slot, %d ended past their part, and %d were best effort; %d frames met another sender's",
		frames, parts[short[0].Address], midSlot, outside, bestEffort, shared)
	if frames < 50 || midSlot == 0 || outside+shared+bestEffort > 0 {
		t.Errorf("they did not keep to parts:\n%s", short[0].Ctl("status"))
	}
}
