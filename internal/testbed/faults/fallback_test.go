//go:build hwsim

//vm:options --icount

package faults_test

import (
	"net"
	"slices"
	"testing"
	"time"

	"golang.org/x/net/ipv4"

	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/medium"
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

func TestTheAutomaticFallbackSendsUntilANeighbourUsesSlots(t *testing.T) {
	slackenTimers(t)
	bed := testbed.New(t, testbed.Options{})
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(0), Settings: testbed.Settings{"frequency": frequency, "schedule.access": nil, "fallback": "auto", "position.coast": "1s"}},
		testbed.Spec{Path: testbed.At(10), Fixed: true, Settings: testbed.Settings{"frequency": frequency, "schedule.access": nil}})
	a, b := car{nodes[0], nodes[0].StartLoad(load)}, car{nodes[1], nodes[1].StartLoad(load)}
	bed.AwaitSending(nodes...)

	made, heard, dropped := len(a.app.Log().Sent), heardSince(a, b), a.Status().Frames.Dropped["silent"]
	a.GPS.Steer(func(f *testbed.Fix) { f.Lost = true })
	bed.Await(patience, "the fallback", func() bool { s := a.Status(); return s.State == control.Fallback && s.Reason == "no_fix" })
	bed.Sleep(time.Second)
	// The last may be on its way, and one may have met a frame of the other's.
	if made = len(a.app.Log().Sent) - made; heard() < made-2 || a.Status().Frames.Dropped["silent"] > dropped {
		t.Errorf("%d of %d frames arrived, and the counts are %+v", heard(), made, a.Status().Frames)
	}

	b.Daemon.Stop()
	b.Configure(testbed.Settings{"schedule.access": "slots"})
	b.StartDaemon()
	bed.AwaitSending(b.Node)
	bed.Await(time.Second, "silence beside the slots", func() bool { return a.Status().State == control.Silent })
	air := bed.Record()
	bed.Sleep(time.Second)
	// The kernel's own traffic is never urgent, so this is all that goes.
	a.Do(func() error {
		conn, err := net.Dial("udp4", "192.0.2.255:9")
		if err != nil {
			return err
		}
		defer conn.Close()
		if err = ipv4.NewConn(conn).SetTOS(46 << 2); err == nil {
			_, err = conn.Write([]byte("brake"))
		}
		return err
	})
	bed.Sleep(100 * time.Millisecond)
	if sent := slices.DeleteFunc(air.Stop(), func(f medium.Frame) bool { return f.Radio != a.Address }); len(sent) != 3 {
		t.Errorf("it sent %d frames, and should have sent the three copies of the urgent one", len(sent))
	}
}
