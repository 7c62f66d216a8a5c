//go:build hwsim

//vm:options --icount

package faults_test

import (
	"testing"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
)

func TestWithTheFallbackMessagesGoOnThroughATunnel(t *testing.T) {
	slackenTimers(t)
	bed := testbed.New(t, testbed.Options{})
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(0), Settings: testbed.Settings{"frequency": frequency, "fallback": "csma", "position.coast": "1s"}},
		testbed.Spec{Path: testbed.At(10), Fixed: true, Settings: testbed.Settings{"frequency": frequency}})
	a, b := car{nodes[0], nodes[0].StartLoad(load)}, car{nodes[1], nodes[1].StartLoad(load)}
	bed.AwaitSending(nodes...)

	a.GPS.Steer(func(f *testbed.Fix) { f.Lost = true })
	bed.Await(patience, "the fallback", func() bool { s := a.Status(); return s.State == control.Fallback && s.Reason == "no_fix" })
	made, heard := len(a.app.Log().Sent), heardSince(a, b)
	bed.Sleep(time.Second)
	a.GPS.Steer(nil)
	took := bed.Await(recoveryLimit, "a slot again", func() bool { return a.Status().State == control.Sending })
	// The last two may still wait for a slot, and one may have met a frame of the other's.
	if made = len(a.app.Log().Sent) - made; heard() < made-3 || a.Status().Frames.Dropped["silent"] > 0 {
		t.Errorf("%d of %d frames arrived, and the counts are %+v", heard(), made, a.Status().Frames)
	}
	t.Logf("scheduled again in %.1f s", took.Seconds())
}
