//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/google/nftables"
	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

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
	bed := testbed.New(t, testbed.Options{})
	nodes := bed.Start(testbed.Spec{Path: testbed.At(0), Fixed: true}, testbed.Spec{Path: testbed.At(30), Fixed: true})
	a, b := nodes[0], nodes[1]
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
