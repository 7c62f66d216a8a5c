//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
)

// byDefault takes back the bed's own choice of slots.
var byDefault = testbed.Settings{"schedule.access": nil}

func median(all []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(all))[len(all)/2]
}

// quietDelays returns the median delay of a CAM's worth of UDP, and of a ping there and back.
func quietDelays(t *testing.T, settings testbed.Settings) (oneWay, ping time.Duration) {
	t.Helper()
	bed, a, b := pair(t, settings)
	bed.AwaitSending(a, b)
	load := loadgen.Load{Period: 100 * time.Millisecond, Bytes: 300}
	sender, receiver := a.StartLoad(load), b.StartLoad(load)
	bed.Await(10*time.Second, "20 frames", func() bool { return len(receiver.Log().Received) >= 20 })
	var delays, trips []time.Duration
	for _, r := range receiver.Log().Received {
		delays = append(delays, r.At.Sub(sender.Log().Sent[r.Number]))
	}
	out := a.Run("ping", "-n", "-c15", "-i0.07", "-w30", b.IP.Addr().String())
	for _, match := range regexp.MustCompile(`time=([0-9.]+) ms`).FindAllStringSubmatch(out, -1) {
		trip, err := time.ParseDuration(match[1] + "ms")
		if err != nil {
			t.Fatal(err)
		}
		trips = append(trips, trip)
	}
	t.Log(a.Ctl("status"))
	a.Daemon.Stop()
	b.Daemon.Stop()
	return median(delays), median(trips)
}

func TestAQuietChannelIsAsQuickAsPlain80211p(t *testing.T) {
	plainWay, plainPing := quietDelays(t, testbed.Settings{"mac": "csma"})
	oneWay, ping := quietDelays(t, byDefault)
	t.Logf("one way takes %v and a ping %v; under plain 802.11p, %v and %v", oneWay, ping, plainWay, plainPing)
	if max(oneWay-plainWay, ping-plainPing) > 2*time.Millisecond {
		t.Error("that is more than 2 ms slower")
	}
}

// moves lists, by a daemon's log, each time that it went from sending at once to slots, or back.
func moves(n *testbed.Node) string {
	var ways []string
	for _, match := range regexp.MustCompile(`frames go (at once|in slots)`).FindAllStringSubmatch(n.Daemon.Log(), -1) {
		ways = append(ways, match[1])
	}
	return strings.Join(slices.Compact(ways), ", ")
}

func TestACrowdMovesToSlotsAndBackOnce(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	spec := func(path testbed.Path) testbed.Spec {
		return testbed.Spec{Path: path, Fixed: true, Settings: byDefault}
	}
	nodes := bed.Start(spec(testbed.At(0)), spec(testbed.At(15)), spec(testbed.At(30)), spec(testbed.At(45)))
	bed.AwaitSending(nodes...)
	offer := func(period time.Duration) (stop func()) {
		var loads []*loadgen.Generator
		for _, n := range nodes {
			loads = append(loads, n.StartLoad(loadgen.Load{Period: period, Bytes: 1500}))
		}
		return func() {
			for _, l := range loads {
				l.Close()
			}
		}
	}
	all := func(open bool) func() bool {
		return func() bool {
			return !slices.ContainsFunc(nodes, func(n *testbed.Node) bool {
				s := n.Status().Schedule
				return (s.Sending == cps.SendingOpen) != open || (s.SlotsHeld == 0) != open
			})
		}
	}
	const light, heavy = 150 * time.Millisecond, 15 * time.Millisecond // 6% and 56% of the air

	stop := offer(light)
	bed.Sleep(2 * time.Second)
	stop()
	stop = offer(heavy)
	t.Logf("all held slots %v after the load rose tenfold", bed.Await(3*time.Second, "all to hold slots", all(false)))
	bed.Sleep(2 * time.Second) // until then claims come and go faster than the judge asks for them
	if j := judge(t, bed, 600, nodes...); j.outside > 0 || j.shared > 0 {
		t.Error("frames left their slots")
	}
	t.Log(nodes[0].Ctl("status"))
	stop()
	offer(light)
	t.Logf("all sent at once %v after it fell", bed.Await(15*time.Second, "all to send at once", all(true)))
	bed.Sleep(3 * time.Second)
	for _, n := range nodes {
		if got := moves(n); got != "at once, in slots, at once" {
			t.Errorf("%s sent %s", n.Name, got)
		}
	}
}
