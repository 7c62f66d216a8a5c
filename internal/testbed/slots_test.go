//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
	"cpsd/internal/testbed/medium"
	"cpsd/unit"
)

const (
	slot = 2500 * time.Microsecond
	// punctual is how soon after its slot's start a frame must reach the driver.
	punctual = 100 * time.Microsecond
)

// saturating offers more than there are slots, in frames that fill one each.
var saturating = loadgen.Load{Period: 2400 * time.Microsecond, Bytes: 1500}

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

// A schedule is the slots of the cycle that each daemon said were its own.
type schedule struct {
	at   unit.Instant
	uses map[medium.Address][]cps.SlotUse
}

func askSchedule(t *testing.T, nodes ...*testbed.Node) schedule {
	t.Helper()
	s := schedule{unit.InstantOf(time.Now()), map[medium.Address][]cps.SlotUse{}}
	for _, n := range nodes {
		report, err := n.Client().Slots(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		s.uses[n.Address] = report.Uses
	}
	return s
}

func (s schedule) holds(radio medium.Address, slot unit.Slot) bool {
	uses := s.uses[radio]
	return uses[slot%unit.Slot(len(uses))] == cps.SlotOurs
}

func (s schedule) share(radio medium.Address) (share float64) {
	for _, use := range s.uses[radio] {
		if use == cps.SlotOurs {
			share += 1 / float64(len(s.uses[radio]))
		}
	}
	return share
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
	schedules := []schedule{askSchedule(t, nodes...)}
	air := bed.Record()
	var sent []medium.Frame
	seen := 0
	bed.Await(2*time.Minute, "enough frames", func() bool {
		bed.Sleep(200 * time.Millisecond)
		all := air.Frames()
		sent, seen = append(sent, data(all[seen:])...), len(all)
		schedules = append(schedules, askSchedule(t, nodes...))
		return len(sent) >= frames
	})
	air.Stop()

	j := timing{frames: len(sent), bySender: map[medium.Address]int{}}
	users := map[unit.Slot]medium.Address{}
	for _, f := range sent {
		s := f.Start.Slot(slot)
		// Either answer around the frame counts, or the one before: daemons plan ahead.
		after, _ := slices.BinarySearchFunc(schedules, f.Start, func(s schedule, at unit.Instant) int { return cmp.Compare(s.at, at) })
		if !slices.ContainsFunc(schedules[max(after-2, 0):after+1], func(then schedule) bool { return then.holds(f.Radio, s) }) {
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
	load := loadgen.Load{Period: 4800 * time.Microsecond, Bytes: 1500}
	a.StartLoad(load)
	b.StartLoad(load)
	bed.AwaitSending(a, b)
	// Until then claims come and go faster than the judge asks for them.
	bed.Await(20*time.Second, "the slots to be shared out", func() bool {
		bed.Sleep(500 * time.Millisecond)
		s := askSchedule(t, a, b)
		return min(s.share(a.Address), s.share(b.Address)) >= 0.4
	})
	bed.Sleep(time.Second)
	j := judge(t, bed, 10_000, a, b)
	// A frame that is not punctual may overrun, if it also draws a long backoff.
	if j.outside > 0 || j.shared > 0 || j.overrun > j.frames/1000 {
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
	load := loadgen.Load{Period: 8 * time.Millisecond, Bytes: 1500}
	a.StartLoad(load)
	b.StartLoad(load)
	bed.AwaitSending(a, b)
	if j := judge(t, bed, 300, a, b); j.outside == 0 || j.overrun == 0 || j.late(0.5) <= punctual {
		t.Error("plain 802.11p passed for slotted")
	}
}
