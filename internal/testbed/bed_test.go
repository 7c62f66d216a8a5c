//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"bufio"
	"encoding/json"
	"math"
	"net"
	"testing"
	"time"

	"cpsd/internal/testbed"
)

// The bed is tested without cpsd, so that a fault in one is not taken for the other's.

func joinOCB(n *testbed.Node) {
	n.Run("sh", "-ec", "iw wlan0 set type ocb; ip link set wlan0 up; iw wlan0 ocb join 5900 10MHz; ip address add "+n.IP.String()+" dev wlan0")
}

func TestTheMediumCarriesFramesAsFarAsTheyReach(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	var nodes []*testbed.Node
	for _, path := range []testbed.Path{testbed.At(0), testbed.At(30), testbed.At(1500)} {
		n := bed.Add(testbed.Spec{Path: path, Fixed: true})
		joinOCB(n)
		nodes = append(nodes, n)
	}
	a, near, far := nodes[0], nodes[1], nodes[2]
	reaches := func(n *testbed.Node) bool {
		return a.Command("ping", "-c1", "-i0.2", "-w3", n.IP.Addr().String()).Run() == nil
	}
	air := bed.Record()
	if !reaches(near) || reaches(far) {
		t.Error("a ping should cross 30 m, and not 1500 m")
	}
	for _, f := range air.Stop() {
		if wait := f.Start.Sub(f.Handed); wait < 110*time.Microsecond || f.End <= f.Start {
			t.Errorf("a frame waited %v and lasted %v", wait, f.End.Sub(f.Start))
		}
	}
	bed.Medium.Obstruct(a.Address, near.Address, 60)
	if reaches(near) {
		t.Error("a ping crossed an obstacle of 60 dB")
	}
	bed.Medium.Obstruct(a.Address, near.Address, 0)
	near.UnplugRadio()
	near.PlugRadio()
	joinOCB(near)
	if !reaches(near) {
		t.Error("no answer from a radio that was plugged in again")
	}
}

func TestGpsdReportsTheDrive(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	n := bed.Add(testbed.Spec{Path: testbed.Drive(0, 1000, 30)})
	n.GPS.AwaitGpsd()
	var conn net.Conn
	n.Do(func() (err error) { conn, err = net.Dial("tcp", testbed.GpsdAddress); return err })
	defer conn.Close()
	if _, err := conn.Write([]byte(`?WATCH={"enable":true,"json":true}` + "\n")); err != nil {
		t.Fatal(err)
	}
	if err := conn.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	for lines, fixes := bufio.NewScanner(conn), 0; fixes < 10; {
		var report struct {
			Time              time.Time
			Lat, Speed, Track float64
		}
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), &report) != nil {
			t.Fatalf("reading gpsd: %v, after %q", lines.Err(), lines.Bytes())
		}
		if report.Speed == 0 {
			continue
		}
		fixes++
		const north = 42.357 + 1000/111_080.0 // a degree of latitude is 111.08 km there
		if math.Abs(report.Lat-north) > 1e-5 || math.Abs(report.Speed-30) > 0.1 || report.Track != 90 || time.Since(report.Time).Abs() > time.Second {
			t.Fatalf("at %v gpsd reports %s", time.Now(), lines.Bytes())
		}
	}
}
