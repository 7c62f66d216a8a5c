//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"bytes"
	"encoding/json"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mdlayher/packet"

	"cpsd/internal/testbed"
	"cpsd/internal/testbed/medium"
)

const geoNetworking = 0x8947

var everyone = medium.Address{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

// geoFrame returns an Ethernet frame in which no two neighbouring bytes of the payload are alike.
func geoFrame(from *testbed.Node, to medium.Address, size int) []byte {
	frame := slices.Concat(to[:], from.Address[:], []byte{geoNetworking >> 8, geoNetworking & 0xff})
	for i := range size {
		frame = append(frame, byte(7*i+size))
	}
	return frame
}

func write(conn *packet.Conn, frame []byte) error {
	_, err := conn.WriteTo(frame, &packet.Addr{HardwareAddr: net.HardwareAddr(everyone[:])})
	return err
}

func TestPingIperf3AndGeoNetworkingCrossCps0(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	nodes := bed.Start(testbed.Spec{Path: testbed.Drive(0, 0, 20)}, testbed.Spec{Path: testbed.Drive(30, 0, 20)})
	a, b := nodes[0], nodes[1]
	bed.AwaitSending(a, b)

	out := a.Run("ping", "-n", "-c5", "-i0.3", "-w30", b.IP.Addr().String())
	if strings.Contains(out, "DUP!") {
		t.Errorf("answers came twice:\n%s", out)
	}

	var report struct {
		End struct {
			Received struct{ Bytes int } `json:"sum_received"`
		}
	}
	const offered = 2 * 400_000 / 8 // bytes
	out = a.Run("iperf3", append(serveIperf3(bed, b), "--bitrate", "400K", "--time", "2", "--json")...)
	if err := json.Unmarshal([]byte(out), &report); err != nil || report.End.Received.Bytes < offered*3/4 {
		t.Errorf("iperf3 delivered %d bytes of %d (%v):\n%s", report.End.Received.Bytes, offered, err, out)
	}

	// Every interface of the receiver's, and the sender's own: it must arrive on cps0 alone.
	from, to, beside := a.Raw(testbed.TAP, geoNetworking), b.Raw(testbed.TAP, geoNetworking), b.Raw(testbed.Radio, geoNetworking)
	want := [][]byte{geoFrame(a, everyone, 20), geoFrame(a, b.Address, 301), geoFrame(a, everyone, 1500)}
	for _, frame := range want {
		if err := write(from, frame); err != nil {
			t.Fatal(err)
		}
		bed.Sleep(500 * time.Millisecond)
	}
	bed.Sleep(time.Second)
	if got := waiting(t, to); !slices.EqualFunc(got, want, bytes.Equal) {
		t.Errorf("the receiver got\n%x\nwant\n%x", got, want)
	}
	if echoes, copies := waiting(t, from), waiting(t, beside); len(echoes)+len(copies) > 0 {
		t.Errorf("%d frames came back to their sender, and %d came in on the radio's own interface too", len(echoes), len(copies))
	}
}

// serveIperf3 starts a server, and returns the arguments of a client that sends it full UDP frames.
func serveIperf3(bed *testbed.Bed, n *testbed.Node) []string {
	server := n.Spawn("iperf3", "--server", "--one-off", "--forceflush")
	bed.Await(20*time.Minute, "iperf3 to listen", func() bool { return strings.Contains(server.Log(), "listening") || !server.Running() })
	return []string{"--client", n.IP.Addr().String(), "--udp", "--length", "1472"}
}

// waiting returns the frames that a socket holds.
func waiting(t *testing.T, conn *packet.Conn) (frames [][]byte) {
	t.Helper()
	for {
		if err := conn.SetReadDeadline(time.Now().Add(100 * time.Millisecond)); err != nil {
			t.Fatal(err)
		}
		frame := make([]byte, 2000)
		n, _, err := conn.ReadFrom(frame)
		if err != nil {
			return frames
		}
		frames = append(frames, frame[:n])
	}
}

// shares watches the air for two seconds, and returns each radio's data frames for each slot.
func shares(bed *testbed.Bed) map[medium.Address]float64 {
	const span = 2 * time.Second
	start, air := time.Now(), bed.Record()
	bed.Sleep(span)
	frames, slots := data(air.Stop()), float64(time.Since(start)/slot)
	share := map[medium.Address]float64{}
	for _, f := range frames {
		share[f.Radio] += 1 / slots
	}
	return share
}

func TestALoneIperf3TakesTheSlotsAndYieldsThem(t *testing.T) {
	bed, a, b := pair(t, nil)
	client := serveIperf3(bed, b)
	bed.AwaitSending(a, b)
	// 5 Mb/s is 425 frames a second, and there are 400 slots.
	a.Spawn("iperf3", append(client, "--bitrate", "5M", "--time", "60")...)

	var share map[medium.Address]float64
	took := bed.Await(20*time.Second, "the lone sender to get 80% of the slots", func() bool {
		share = shares(bed)
		return share[a.Address] >= 0.8
	})
	t.Logf("alone, it had %.1f%% of the slots after %.0f s", 100*share[a.Address], took.Seconds())

	b.StartLoad(saturating)
	took = bed.Await(12*time.Second, "an even share with the neighbour that woke", func() bool {
		share = shares(bed)
		return share[b.Address] >= 0.4 && math.Abs(share[a.Address]-share[b.Address]) <= 0.1
	})
	t.Logf("%.0f s after its neighbour woke they had %.1f%% and %.1f%%", took.Seconds(), 100*share[a.Address], 100*share[b.Address])
}

func TestALoneSenderUnderONAMAGetsItsHalf(t *testing.T) {
	bed, a, b := pair(t, testbed.Settings{"schedule.election": "onama"})
	bed.AwaitSending(a, b)
	bed.Await(10*time.Second, "the two to meet", func() bool { return a.Status().Schedule.Conflicts == 1 })
	a.StartLoad(saturating)
	// The draw is random, so a first look may fall short.
	bed.Await(6*time.Second, "40% of the slots", func() bool {
		share := shares(bed)[a.Address]
		t.Logf("it had %.1f%% of the slots", 100*share)
		return share >= 0.4
	})
}
