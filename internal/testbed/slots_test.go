//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/chatter"
	"cpsd/internal/medium"
	"cpsd/internal/testbed"
	"cpsd/unit"
)

const (
	slot = 2500 * time.Microsecond
	// punctual is how soon after its slot's start a frame must reach the driver.
	punctual = 100 * time.Microsecond
)

// saturating offers more than there are slots, in frames that fill one each.
var saturating = chatter.Load{Period: 2 * time.Millisecond, Bytes: 1500}

// pair starts two nodes 30 m apart, where the channel loses next to nothing.
func pair(t *testing.T, settings testbed.Settings) (bed *testbed.Bed, a, b *testbed.Node) {
	t.Helper()
	bed = testbed.New(t, testbed.Options{})
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: settings},
		testbed.Spec{Path: testbed.At(30), Fixed: true, Settings: settings})
	return bed, nodes[0], nodes[1]
}

// data returns the frames that are not beacons.
func data(frames []medium.Frame) []medium.Frame {
	return slices.DeleteFunc(slices.Clone(frames), func(f medium.Frame) bool { return f.EtherType() == cps.EtherType })
}

// A holding is a slot that a radio's daemon says is its own.
type holding struct {
	radio medium.Address
	slot  unit.Slot
}

// A timing is the medium's judgement of data frames.
type timing struct {
	frames int
	// outside counts those that started in a slot which their sender does not
	// hold, overrun those that ended in a later one, and shared those that
	// started in a slot which another sender had used.
	outside, overrun, shared int
	// lateness holds, in order, how long after its slot's start each was handed over.
	lateness []time.Duration
	bySender map[medium.Address]int
}

func (j timing) late(share float64) time.Duration {
	return j.lateness[int(math.Ceil(share*float64(j.frames)))-1]
}

// judge watches the air until so many data frames have been sent.
func judge(t *testing.T, bed *testbed.Bed, frames int, nodes ...*testbed.Node) timing {
	t.Helper()
	held := map[holding]bool{}
	ask := func() {
		for _, n := range nodes {
			report, err := n.Client().Slots(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			for i, use := range report.Uses {
				if use == cps.SlotOurs {
					held[holding{n.Address, report.First + unit.Slot(i)}] = true
				}
			}
		}
	}
	ask()
	air := bed.Record()
	var sent []medium.Frame
	seen := 0
	bed.Await(2*time.Minute, "enough frames", func() bool {
		bed.Sleep(200 * time.Millisecond)
		all := air.Frames()
		sent, seen = append(sent, data(all[seen:])...), len(all)
		ask()
		return len(sent) >= frames
	})
	air.Stop()

	j := timing{frames: len(sent), bySender: map[medium.Address]int{}}
	users := map[unit.Slot]medium.Address{}
	for _, f := range sent {
		s := f.Start.Slot(slot)
		if !held[holding{f.Radio, s}] {
			j.outside++
		}
		if f.End.Slot(slot) != s {
			j.overrun++
		}
		if user, used := users[s]; used && user != f.Radio {
			j.shared++
		}
		users[s] = f.Radio
		j.bySender[f.Radio]++
		j.lateness = append(j.lateness, f.Handed.Sub(f.Handed.Slot(slot).Start(slot)))
	}
	slices.Sort(j.lateness)
	t.Logf("of %d frames %d started outside their sender's slots, %d overran, %d shared a slot; handed over after %v (median), %v (99%%), %v (99.9%%), %v (most)",
		j.frames, j.outside, j.overrun, j.shared, j.late(0.5), j.late(0.99), j.late(0.999), j.late(1))
	return j
}

func TestFramesKeepToTheirSlotsAndTwoSendersShareThem(t *testing.T) {
	bed, a, b := pair(t, nil)
	// Each wants more than its half.
	load := chatter.Load{Period: 4 * time.Millisecond, Bytes: 1500}
	a.Talk(load)
	b.Talk(load)
	bed.AwaitSending(a, b)
	j := judge(t, bed, 10_000, a, b)
	if j.outside > 0 || j.overrun > 0 || j.shared > 0 {
		t.Error("frames left their slots")
	}
	if j.late(0.999) > punctual {
		t.Errorf("99.9%% were handed over within %v, want %v", j.late(0.999), punctual)
	}
	share := float64(j.bySender[a.Address]) / float64(j.frames)
	t.Logf("the first sender had %.1f%% of the frames", 100*share)
	if math.Abs(share-0.5) > 0.05 {
		t.Error("the two did not share evenly")
	}
}

func TestTheSameJudgeFailsAnOpenGate(t *testing.T) {
	bed, a, b := pair(t, testbed.Settings{"mac": "csma"})
	load := chatter.Load{Period: 8 * time.Millisecond, Bytes: 1500}
	a.Talk(load)
	b.Talk(load)
	bed.AwaitSending(a, b)
	if j := judge(t, bed, 300, a, b); j.outside == 0 || j.overrun == 0 || j.late(0.5) <= punctual {
		t.Error("plain 802.11p passed for slotted")
	}
}
