//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"io"
	"math"
	"net"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
	"cpsd/internal/testbed/medium"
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

// delivery is the medium's own count of a link, over a report's window. That
// ends with the last beacon that got through, which told how many were sent.
func delivery(frames []medium.Frame, from, to *testbed.Node, reported time.Time, window time.Duration) float64 {
	var until unit.Instant
	for _, f := range frames {
		if f.Radio == from.Address && f.EtherType() == cps.EtherType && f.Reached(to.Address) && f.End <= unit.InstantOf(reported) {
			until = f.Start
		}
	}
	var sent, received float64
	for _, f := range data(frames) {
		if f.Radio == from.Address && f.End >= until.Add(-window) && f.End <= until {
			sent++
			if f.Reached(to.Address) {
				received++
			}
		}
	}
	return received / sent
}

func TestALinkThatFailsIsReportedSoonAndTruly(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	air := bed.Record()
	plain := bed.Add(testbed.Spec{Path: testbed.At(200), Fixed: true})
	joinOCB(plain)
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(0), Fixed: true},
		testbed.Spec{Path: testbed.At(100), Fixed: true, Settings: testbed.Settings{"metrics.listen": metricsAddress}})
	from, to := nodes[0], nodes[1]
	await := func(limit time.Duration, what string, want ...cps.Verdict) float64 {
		t.Helper()
		return bed.Await(limit, what, func() bool {
			link, _ := linkInto(t, to, from)
			return slices.Contains(want, link.Verdict)
		}).Seconds()
	}
	shows := func(words, metric string) {
		t.Helper()
		for _, command := range []string{"links", "status"} {
			if out := to.Ctl(command); !regexp.MustCompile(`(?i)\b(` + words + `)\b`).MatchString(out) {
				t.Errorf("cpsctl %s does not say %q:\n%s", command, words, out)
			}
		}
		says(t, "the metrics", scrape(t, to), "\n"+metric+"\n")
	}

	await(10*time.Second, "a link with too few frames to judge", cps.Unknown)
	shows("too few frames to know", `cpsd_links{verdict="unknown"} 1`)
	from.StartLoad(loadgen.Load{Period: 25 * time.Millisecond, Bytes: 300})
	await(15*time.Second, "the link to meet its target", cps.Met)
	shows("met", `cpsd_links{verdict="met"} 1`)

	// The link has 19.6 dB to spare. Each of these takes a third of its frames, or more.
	var looks, misses int
	var sumOfErrors float64
	for _, c := range []struct {
		name  string
		says  cps.Cause
		cause func() (end func())
	}{
		{"an obstacle", cps.Obstruction, func() func() {
			bed.Medium.Obstruct(from.Address, to.Address, 17)
			return func() { bed.Medium.Obstruct(from.Address, to.Address, 0) }
		}},
		{"noise", cps.Interference, func() func() {
			bed.Medium.SetNoise(to.Address, unit.DBm(-80).Milliwatts())
			return func() { bed.Medium.SetNoise(to.Address, 0) }
		}},
		{"a hidden 802.11p station", cps.Interference, func() func() {
			bed.Medium.Obstruct(from.Address, plain.Address, 40)
			return plain.StartLoad(loadgen.Load{Period: 10 * time.Millisecond, Bytes: 1500}).Close
		}},
	} {
		end := c.cause()
		noticed := await(10*time.Second, "a report of "+c.name, cps.Below, cps.Unattainable)
		bed.Sleep(time.Second) // so that it is no longer on the edge
		shows("below|unattainable", "cpsd_links_below_target 1")
		for range 7 {
			bed.Sleep(300 * time.Millisecond)
			link, at := linkInto(t, to, from)
			truth := delivery(air.Frames(), from, to, at, link.Window.Duration())
			if looks++; link.Cause != c.says {
				t.Errorf("%s is put down to %q", c.name, link.Cause)
			}
			if link.Delivery == nil {
				t.Fatalf("with %s the link has no figure: %+v", c.name, link)
			}
			sumOfErrors += math.Abs(*link.Delivery - truth)
			if !(link.Low <= truth && truth <= link.High) {
				misses++
				t.Logf("the medium counts %.3f, outside %+v", truth, link)
			}
		}
		end()
		t.Logf("%s was reported after %.1f s, and its end after %.1f s", c.name, noticed, await(time.Minute, "the link to recover", cps.Met))
	}
	meanError := sumOfErrors / float64(looks)
	t.Logf("the medium's count lay within the reported interval in %d of %d looks, and %.3f from the figure on average", looks-misses, looks, meanError)
	if misses > looks/20 || meanError > 0.05 {
		t.Error("that is not the 95% confidence stated")
	}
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
