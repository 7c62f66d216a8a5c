//go:build vanetza

package vanetza

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"cpsd/internal/daemon/classify"
	"cpsd/internal/daemon/config"
	"cpsd/internal/testbed"
)

const (
	// bar is how much slower than under mac = "csma" the default may be.
	bar = 2 * time.Millisecond
	// span is how long CAMs are timed, at ten a second.
	span = 5 * time.Second
	// decoded is what socktap prints for each CAM that it can read.
	decoded = "with decodable content"
)

// The BTP-B headers of a CAM and a DENM.
var camPort, denmPort = []byte{0x07, 0xd1, 0, 0}, []byte{0x07, 0xd2, 0, 0}

var securities = []struct{ name, option string }{
	{"CAM, unsigned", "none"}, {"CAM, signed, version 3", "certs-v3"}, {"CAM, signed, version 2", "certs-v2"},
}

func TestSocktapIsAsQuickAsUnderCSMA(t *testing.T) {
	plain, ours := map[string]time.Duration{}, map[string]time.Duration{}
	const ping = "ping, round trip"
	for mac, medians := range map[string]map[string]time.Duration{"csma": plain, "cps": ours} {
		t.Run(mac, func(t *testing.T) {
			bed, settings := testbed.New(t, testbed.Options{}), testbed.Settings{"mac": mac, "schedule.access": nil}
			cars := bed.Start(testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: settings}, testbed.Spec{Path: testbed.At(30), Fixed: true, Settings: settings})
			bed.AwaitSending(cars...)
			for _, s := range securities {
				medians[s.name] = timeCAMs(t, bed, cars[0], cars[1], s.option)
			}
			medians[ping] = timePings(t, cars[0], cars[1])
		})
	}
	if t.Failed() {
		return
	}
	fmt.Printf("%-24s %9s %9s\n", "Median, in ms", "csma", "default")
	for _, name := range []string{securities[0].name, securities[1].name, securities[2].name, ping} {
		fmt.Printf("%-24s %9.2f %9.2f\n", name, 1000*plain[name].Seconds(), 1000*ours[name].Seconds())
		if ours[name] > plain[name]+bar {
			t.Errorf("%s: the default is more than %v slower", name, bar)
		}
	}
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}

// timeCAMs runs socktap on both nodes, and returns the median delay from a's cps0 to b's.
func timeCAMs(t *testing.T, bed *testbed.Bed, a, b *testbed.Node, security string) time.Duration {
	t.Helper()
	var stacks []*testbed.Process
	for _, n := range []*testbed.Node{a, b} {
		// Each makes up its own root certificate, so neither can insist on trusting the other.
		p := n.Spawn("socktap", "--link-layer", "ethernet", "--interface", testbed.TAP, "--positioning", "static",
			"--cam-interval", "100", "--security", security, "--non-strict")
		defer p.Stop()
		stacks = append(stacks, p)
	}
	read := func() int { return strings.Count(stacks[1].Log(), decoded) }
	bed.Await(20*time.Minute, "socktap to start", func() bool {
		return strings.Contains(stacks[1].Log(), "received packet") || !stacks[1].Running() || !stacks[0].Running()
	})
	bed.Await(10*time.Second, "socktap to read a CAM", func() bool { return read() > 0 })

	before, in, out := read(), capture(t, b), capture(t, a)
	bed.Sleep(span)
	sent := cams(t, out, a)
	bed.Sleep(time.Second)
	arrived := cams(t, in, a)
	var delays []time.Duration
	for frame, at := range sent {
		if end, ok := arrived[frame]; ok {
			delays = append(delays, end.Sub(at))
		}
	}
	t.Logf("%s: %d of %d CAMs arrived, and socktap read %d", security, len(delays), len(sent), read()-before)
	if len(sent) < 40 || 10*min(len(delays), read()-before) < 9*len(sent) {
		t.Fatalf("%s: of %d CAMs, %d arrived and socktap read %d", security, len(sent), len(delays), read()-before)
	}
	checkClasses(t, a, sent)
	return median(delays)
}

// checkClasses checks that real CAMs are one stream of state, and are urgent with a DENM's port.
func checkClasses(t *testing.T, n *testbed.Node, frames map[string]time.Time) {
	t.Helper()
	cfg, err := config.Load(n.ConfigFile)
	if err != nil {
		t.Fatal(err)
	}
	rules := classify.Rules{UrgentDSCP: cfg.Urgent.DSCP, UrgentPorts: cfg.Urgent.BTPPorts, StatePorts: cfg.Queue.StatePorts}
	streams := map[uint32]bool{}
	for frame := range frames {
		cam, denm := rules.Of([]byte(frame), false), rules.Of(bytes.ReplaceAll([]byte(frame), camPort, denmPort), false)
		if streams[cam.Stream] = true; len(streams) > 1 || !cam.State || cam.Urgent || denm.State || !denm.Urgent {
			t.Fatalf("%x is read as %+v in %d streams, and with a DENM's port as %+v", frame, cam, len(streams), denm)
		}
	}
}

// capture opens a socket that keeps what passes a node's cps0 either way, with the kernel's stamps.
func capture(t *testing.T, n *testbed.Node) *packet.Conn {
	t.Helper()
	conn := n.Raw(testbed.TAP, unix.ETH_P_ALL)
	control(t, conn, func(fd int) {
		if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1) != nil || unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 4<<20) != nil {
			t.Error("the capture cannot be set up")
		}
	})
	return conn
}

// cams closes a capture, and returns when each of a node's CAMs passed.
func cams(t *testing.T, conn *packet.Conn, from *testbed.Node) map[string]time.Time {
	t.Helper()
	defer conn.Close()
	passed, frame, stamp := map[string]time.Time{}, make([]byte, 2048), make([]byte, 64)
	control(t, conn, func(fd int) {
		for {
			n, _, _, _, err := unix.Recvmsg(fd, frame, stamp, unix.MSG_DONTWAIT)
			if err != nil {
				return
			}
			if bytes.HasPrefix(frame[6:], append(from.Address[:], 0x89, 0x47)) && bytes.Contains(frame[:n], camPort) {
				passed[string(frame[:n])] = time.Unix((*unix.Timespec)(unsafe.Pointer(&stamp[unix.CmsgLen(0)])).Unix())
			}
		}
	})
	return passed
}

func control(t *testing.T, conn *packet.Conn, do func(fd int)) {
	t.Helper()
	raw, err := conn.SyscallConn()
	if err == nil {
		err = raw.Control(func(fd uintptr) { do(int(fd)) })
	}
	if err != nil {
		t.Fatal(err)
	}
}

func timePings(t *testing.T, a, b *testbed.Node) time.Duration {
	t.Helper()
	out := a.Run("ping", "-n", "-c30", "-i0.1", "-w60", b.IP.Addr().String())
	var times []time.Duration
	for _, m := range regexp.MustCompile(`time=([\d.]+) ms`).FindAllStringSubmatch(out, -1) {
		if d, err := time.ParseDuration(m[1] + "ms"); err == nil {
			times = append(times, d)
		}
	}
	if len(times) < 30 {
		t.Fatalf("ping said:\n%s", out)
	}
	return median(times)
}
