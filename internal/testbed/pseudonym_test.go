//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"bytes"
	"encoding/binary"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/medium"
)

func sourceOf(f medium.Frame) medium.Address { return medium.Address(f.Bytes[10:]) }

func sequenceOf(f medium.Frame) uint16 { return binary.LittleEndian.Uint16(f.Bytes[22:]) >> 4 }

func addressText(a medium.Address) string { return net.HardwareAddr(a[:]).String() }

func TestPseudonymsAreFollowedAndNothingOnTheAirTiesThem(t *testing.T) {
	for _, access := range []string{"needed", "slots"} {
		t.Run(access, func(t *testing.T) { changePseudonyms(t, testbed.Settings{"schedule.access": access}) })
	}
}

func changePseudonyms(t *testing.T, settings testbed.Settings) {
	bed := testbed.New(t, testbed.Options{})
	nodes := bed.Start(testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: settings}, testbed.Spec{Path: testbed.At(30), Fixed: true, Settings: settings})
	a, b := nodes[0], nodes[1]
	a.Run("sysctl", "net.ipv6.conf.cps0.disable_ipv6=1")
	bed.AwaitSending(a, b)
	stack, neighbour := a.Raw(testbed.TAP, geoNetworking), b.Raw(testbed.TAP, geoNetworking)
	// The stack sends ten frames a second, and keeps its rhythm through each change.
	tick := time.Tick(100 * time.Millisecond)
	send := func(from medium.Address, frames int) {
		frame := geoFrame(a, everyone, 300)
		copy(frame[6:], from[:])
		for range frames {
			<-tick
			if err := write(stack, frame); err != nil {
				t.Fatal(err)
			}
		}
	}
	send(a.Address, 40)

	// The first and the last are set on the device, and the others only written into frames.
	names := []medium.Address{a.Address, {2, 0xa1, 1, 1, 1, 1}, {2, 0xb2, 2, 2, 2, 2}, {2, 0xc3, 3, 3, 3, 3}, {2, 0xd4, 4, 4, 4, 4}}
	last := names[len(names)-1]
	air := bed.Record()
	send(a.Address, 5)
	for i, name := range names[1:] {
		if i == 0 || name == last {
			// As "ip link set" does. To start that program would make the machine's clock leap, and the stack pause.
			a.Do(func() error {
				link, err := netlink.LinkByName(testbed.TAP)
				if err != nil {
					return err
				}
				return netlink.LinkSetHardwareAddr(link, name[:])
			})
		}
		send(name, 25)
		links, err := b.Client().Links(t.Context())
		if err != nil || !slices.ContainsFunc(links.Links, func(l control.Link) bool { return l.From == addressText(name) && l.Received >= 5 }) {
			t.Errorf("the link from %x is not measured: %+v (%v)", name, links, err)
		}
	}
	checkPseudonyms(t, slices.DeleteFunc(air.Stop(), func(f medium.Frame) bool { return f.Radio != a.Address }), names)

	for _, to := range names {
		if err := write(neighbour, geoFrame(b, to, 100)); err != nil {
			t.Fatal(err)
		}
	}
	bed.Sleep(2 * time.Second)
	if got := waiting(t, stack); len(got) != 1 || medium.Address(got[0]) != last {
		t.Errorf("of unicast to each address, the host got %x", got)
	}

	a.Daemon.Stop()
	a.StartDaemon()
	bed.AwaitSending(a)
	if got := a.Status().Radio.Address; got != addressText(last) || !strings.Contains(a.Run("ip", "link", "show", testbed.TAP), got) {
		t.Errorf("after a restart the address is %s", got)
	}
}

// checkPseudonyms checks one radio's frames, which must go under each of the names in turn.
func checkPseudonyms(t *testing.T, frames []medium.Frame, names []medium.Address) {
	t.Helper()
	var current, runOn int
	var longest time.Duration
	for i, f := range frames {
		if i > 0 && current+1 < len(names) && sourceOf(f) == names[current+1] {
			if current++; (sequenceOf(f)-sequenceOf(frames[i-1]))%4096 < 8 {
				runOn++
			}
		}
		named := slices.ContainsFunc(names[:current], func(old medium.Address) bool { return bytes.Contains(f.Bytes, old[:]) })
		if sourceOf(f) != names[current] || named {
			t.Errorf("as %x it sent %x", names[current], f.Bytes)
		}
	}
	// Chance alone lets one change in 512 run on.
	if current != len(names)-1 || runOn > 1 {
		t.Errorf("%d changes were seen, and sequence numbers ran on through %d", current, runOn)
	}
	sent := data(frames)
	for i := 1; i < len(sent); i++ {
		if gap := sent[i].End.Sub(sent[i-1].End); sourceOf(sent[i]) != sourceOf(sent[max(i-3, 0)]) {
			longest = max(longest, gap)
		}
	}
	t.Logf("the longest gap at a change was %v, and %d frames were sent", longest, len(sent))
	if longest == 0 || longest > 200*time.Millisecond {
		t.Error("want a gap of at most 200 ms")
	}
}
