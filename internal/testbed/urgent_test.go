//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/google/nftables"
	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"cpsd/cps"
	"cpsd/internal/daemon/plan"
	"cpsd/internal/testbed"
)

func setPriority(t *testing.T, conn *packet.Conn, priority int) {
	t.Helper()
	raw, err := conn.SyscallConn()
	if err == nil {
		_ = raw.Control(func(fd uintptr) { err = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_PRIORITY, priority) })
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestUrgentFramesGoThreeTimesAndArriveOnce(t *testing.T) {
	bed, a, b := pair(t, byDefault)
	bed.AwaitSending(a, b)
	// As a firewall's reload does.
	a.Do(func() error { nft := &nftables.Conn{}; nft.FlushRuleset(); return nft.Flush() })
	bed.Sleep(3 * time.Second)

	from, to := a.Raw(testbed.TAP, geoNetworking), b.Raw(testbed.TAP, geoNetworking)
	denm := geoFrame(a, everyone, 400)
	copy(denm[14:], []byte{0x11, 0, 0, 1, 0x20, 0x40, 56: 2002 >> 8, 2002 & 0xff})
	buf := make([]byte, 2048)
	for _, c := range []struct {
		name     string
		frame    []byte
		priority int
		urgent   uint64
	}{
		{"an ordinary frame", geoFrame(a, everyone, 300), 0, 0},
		{"a DENM", denm, 0, 2},
		{"a full frame of priority 6", geoFrame(a, everyone, 1500), 6, 2},
		{"unicast of priority 7", geoFrame(a, b.Address, 300), 7, 2},
	} {
		sender, receiver := a.Status().Frames, b.Status().Frames
		setPriority(t, from, c.priority)
		for range 2 { // the same bytes twice are two frames
			if err := write(from, c.frame); err != nil {
				t.Fatal(err)
			}
		}
		arrived := 0
		_ = to.SetReadDeadline(time.Now().Add(time.Second))
		for n, _, err := to.ReadFrom(buf); err == nil; n, _, err = to.ReadFrom(buf) {
			if arrived++; !bytes.Equal(buf[:n], c.frame) {
				t.Errorf("%s arrived as % x", c.name, buf[:n])
			}
		}
		sent := a.Status().Frames
		urgent, repeats, discarded := sent.Urgent-sender.Urgent, sent.Repeats-sender.Repeats, b.Status().Frames.Discarded["repeat"]-receiver.Discarded["repeat"]
		if arrived != 2 || urgent != c.urgent || repeats != 2*c.urgent || (discarded > 0) != (c.urgent > 0) {
			t.Errorf("%s, sent twice: %d arrived, %d were urgent, with %d repeats of which %d were discarded", c.name, arrived, urgent, repeats, discarded)
		}
	}
}

func TestMarkingEverythingUrgentIsNoWayRoundTheSlots(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	nodes := bed.Start(testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: byDefault}, testbed.Spec{Path: testbed.At(30), Fixed: true})
	a, b := nodes[0], nodes[1]
	bed.Await(10*time.Second, "the first to follow its neighbour into slots", func() bool {
		s := a.Status().Schedule
		return s.Sending == cps.SendingFollowing && s.SlotsHeld > 0
	})
	from, to := a.Raw(testbed.TAP, geoNetworking), b.Raw(testbed.TAP, geoNetworking)
	setPriority(t, from, 6)
	const offers = 90
	before, air, start := a.Status().Frames, bed.Record(), time.Now()
	for i := range offers {
		if err := write(from, geoFrame(a, everyone, 200+i)); err != nil {
			t.Fatal(err)
		}
		bed.Sleep(33 * time.Millisecond)
	}
	limit := plan.UrgentBurst + int(2*time.Since(start).Seconds())
	bed.Sleep(time.Second)

	// A slot's frames are all handed over at its start. Most of those that skip the slots are not.
	const repeatType, atStart = 0x88b6, 300 * time.Microsecond
	var repeats, midSlot int
	for _, f := range data(air.Stop()) {
		if f.EtherType() == repeatType {
			repeats++
		}
		if f.Handed.Sub(f.Handed.Slot(slot).Start(slot)) > atStart {
			midSlot++
		}
	}
	after, arrived := a.Status().Frames, waiting(t, to)
	urgent, over := int(after.Urgent-before.Urgent), int(after.UrgentOverLimit-before.UrgentOverLimit)
	t.Logf("of %d frames %d were urgent, with %d repeats; %d copies went within a slot, and %d frames arrived", offers, urgent, repeats, midSlot, len(arrived))
	if urgent < limit-1 || urgent > limit || urgent+over != offers || repeats != 2*urgent || midSlot < urgent || midSlot > 3*urgent {
		t.Errorf("the limit is %d frames, of three copies each; %d were over it", limit, over)
	}
	slices.SortFunc(arrived, func(x, y []byte) int { return len(x) - len(y) })
	if all := len(arrived); all != offers || len(slices.CompactFunc(arrived, bytes.Equal)) != all {
		t.Error("each frame should arrive once")
	}
}
