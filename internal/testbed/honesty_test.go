//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/chatter"
	"cpsd/internal/control"
	"cpsd/internal/medium"
	"cpsd/internal/testbed"
	"cpsd/unit"
)

const metricsAddress = "127.0.0.1:9747"

// linkInto returns what a node reports of the link from another, and when.
func linkInto(t *testing.T, to, from *testbed.Node) (control.Link, time.Time) {
	t.Helper()
	report, err := to.Client().Links(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	name := net.HardwareAddr(from.Address[:]).String()
	if i := slices.IndexFunc(report.Links, func(l control.Link) bool { return l.From == name }); i >= 0 {
		return report.Links[i], report.Time
	}
	return control.Link{}, report.Time
}

// delivery is the medium's own count of a link over a span of time.
func delivery(frames []medium.Frame, from, to *testbed.Node, since, until time.Time) float64 {
	var sent, received float64
	for _, f := range data(frames) {
		if f.Radio == from.Address && f.End >= unit.InstantOf(since) && f.End <= unit.InstantOf(until) {
			sent++
			if f.Reached(to.Address) {
				received++
			}
		}
	}
	return received / sent
}

func TestAnObstructedLinkIsReportedBelowTargetAndTruly(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	air := bed.Record()
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(0), Fixed: true},
		testbed.Spec{Path: testbed.At(100), Fixed: true, Settings: testbed.Settings{"metrics.listen": metricsAddress}})
	from, to := nodes[0], nodes[1]
	var link control.Link
	verdict := func(want ...cps.Verdict) func() bool {
		return func() bool {
			link, _ = linkInto(t, to, from)
			return slices.Contains(want, link.Verdict)
		}
	}
	shows := func(metric string) {
		t.Helper()
		says(t, "cpsctl links", to.Ctl("links"), string(link.Verdict))
		says(t, "the metrics", scrape(t, to), "\n"+metric+"\n")
	}

	bed.Await(10*time.Second, "a link with too few frames to judge", verdict(cps.Unknown))
	shows(`cpsd_links{verdict="unknown"} 1`)

	from.Talk(chatter.Load{Period: 25 * time.Millisecond, Bytes: 300})
	bed.Await(15*time.Second, "the link to meet its target", verdict(cps.Met))
	shows(`cpsd_links{verdict="met"} 1`)

	// The link has 19.6 dB to spare. This leaves 2.6 dB, and fading takes a third of its frames.
	bed.Medium.Obstruct(from.Address, to.Address, 17)
	took := bed.Await(5*time.Second, "the link to be reported below its target", verdict(cps.Below, cps.Unattainable))
	t.Logf("reported %q %.1f s after the obstacle came", link.Verdict, took.Seconds())
	bed.Sleep(time.Second) // so that it is no longer on the edge
	if !verdict(cps.Below, cps.Unattainable)() {
		t.Fatalf("the link is now %+v", link)
	}
	shows("cpsd_links_below_target 1")
	if status := to.Status(); status.Links.Below+status.Links.Unattainable != 1 || status.Links.Met != 0 {
		t.Errorf("the status counts %+v", status.Links)
	}
	says(t, "cpsctl status", strings.ToLower(to.Ctl("status")), "target")

	const looks = 20
	misses := 0
	for range looks {
		bed.Sleep(500 * time.Millisecond)
		link, at := linkInto(t, to, from)
		truth := delivery(air.Frames(), from, to, at.Add(-link.Window.Duration()), at)
		if !(link.Low <= truth && truth <= link.High) {
			misses++
			t.Logf("the medium counts %.3f, outside %+v", truth, link)
		}
	}
	t.Logf("the medium's count lay within the reported interval in %d of %d looks", looks-misses, looks)
	if misses > looks/20 {
		t.Error("that is less than the 95% stated")
	}

	bed.Medium.Obstruct(from.Address, to.Address, 0)
	took = bed.Await(time.Minute, "the link to meet its target again", verdict(cps.Met))
	t.Logf("reported %q %.1f s after the obstacle went", link.Verdict, took.Seconds())
}

func scrape(t *testing.T, n *testbed.Node) string {
	t.Helper()
	var conn net.Conn
	n.Do(func() (err error) { conn, err = net.Dial("tcp", metricsAddress); return err })
	defer conn.Close()
	var page strings.Builder
	if _, err := io.WriteString(conn, "GET /metrics HTTP/1.0\r\n\r\n"); err != nil {
		t.Fatal(err)
	}
	if _, err := io.Copy(&page, conn); err != nil {
		t.Fatal(err)
	}
	return page.String()
}
