//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"bytes"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"cpsd/internal/testbed"
	"cpsd/internal/testbed/medium"
)

// meddle has the node's host try to send on the radio, in every ordinary way
// and past the queue, on each of the radio's interfaces.
func meddle(t *testing.T, n *testbed.Node) {
	t.Helper()
	var links []net.Interface
	n.Do(func() (err error) { links, err = net.Interfaces(); return err })
	ethernet := geoFrame(n, everyone, 100)
	radiotap, header, snap := []byte{0, 0, 8, 0, 0, 0, 0, 0}, []byte{0x08, 0, 0, 0}, []byte{0, 0, 0xaa, 0xaa, 3, 0, 0, 0}
	injected := slices.Concat(radiotap, header, everyone[:], n.Address[:], everyone[:], snap, ethernet[12:])
	for _, link := range links {
		if link.Name == "lo" || link.Name == testbed.TAP {
			continue
		}
		frame := ethernet
		if link.Name != testbed.Radio {
			frame = injected
		}
		for _, bypass := range []int{0, 1} {
			conn := n.Raw(link.Name, 0)
			setBypass(t, conn, bypass)
			_ = write(conn, frame) // it may be refused or swallowed
		}
	}
	n.Run("sh", "-c", `sysctl -qw net.ipv6.conf.wlan0.disable_ipv6=0
		ip address replace 2001:db8::1/64 dev wlan0
		ip address replace 198.51.100.1/24 dev wlan0
		ping -nq -c1 -W1 198.51.100.2 & ping -nq -c1 -W1 ff02::1%wlan0; wait`)
}

func setBypass(t *testing.T, conn *packet.Conn, bypass int) {
	t.Helper()
	raw, err := conn.SyscallConn()
	if err == nil {
		err = raw.Control(func(fd uintptr) {
			if err := unix.SetsockoptInt(int(fd), unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, bypass); err != nil {
				t.Error(err)
			}
		})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestNothingReachesTheAirButThroughTheGate(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	air := bed.Record()
	sentBy := func(n *testbed.Node) []medium.Frame {
		return slices.DeleteFunc(data(air.Frames()), func(f medium.Frame) bool { return f.Radio != n.Address })
	}

	bare := bed.Add(testbed.Spec{Path: testbed.At(1900), Fixed: true})
	joinOCB(bare)
	bare.Run("sh", "-ec", "iw wlan0 interface add monitor0 type monitor; ip link set monitor0 up")
	meddle(t, bare)
	kinds := map[uint16]int{}
	for _, f := range sentBy(bare) {
		kinds[f.EtherType()]++
	}
	if kinds[geoNetworking] != 4 || kinds[unix.ETH_P_IPV6] == 0 || kinds[unix.ETH_P_ARP] == 0 {
		t.Fatalf("with no cpsd in the way the host should get all of it out, but sent %x", kinds)
	}

	// With no fix the gate stays shut, so even what the host says on cps0 must stay off the air.
	n := bed.Add(testbed.Spec{Path: testbed.At(0)})
	n.GPS.Steer(func(f *testbed.Fix) { f.Lost = true })
	n.StartDaemon()
	n.AwaitTAP()
	bed.Await(time.Minute, "the radio", func() bool { return n.Status().Radio.OnAir })
	meddle(t, n)
	if got := sentBy(n); len(got) > 0 {
		t.Fatalf("%d frames passed a shut gate, the first of type %#x", len(got), got[0].EtherType())
	}

	// Once it sends, every frame on the air must be one that it counted.
	n.GPS.Steer(nil)
	bed.AwaitSending(n)
	meddle(t, n)
	mine := geoFrame(n, everyone, 77)
	tap := n.Raw(testbed.TAP, 0)
	bed.Await(10*time.Second, "a frame written to cps0 to reach the air", func() bool {
		bed.Sleep(200 * time.Millisecond)
		return write(tap, mine) == nil && slices.ContainsFunc(sentBy(n), func(f medium.Frame) bool { return f.EtherType() == geoNetworking })
	})
	onAir := sentBy(n)
	if counted := n.Status().Frames.Sent; uint64(len(onAir)) > counted {
		t.Errorf("%d frames were on the air, and %d went through the gate", len(onAir), counted)
	}
	for _, f := range onAir {
		if f.EtherType() == unix.ETH_P_ARP || f.EtherType() == geoNetworking && !bytes.Equal(f.Payload(), mine[14:]) {
			t.Errorf("a frame written to the radio reached the air: %x", f.Bytes)
		}
	}
}
