//go:build hwsim && release

package testbed_test

import (
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
)

// scripts/test-release builds cpsd-released, and runs this.
func TestBesideTheFirstReleasesDaemonItsSlotsAreRespected(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	spec := func(path testbed.Path) testbed.Spec {
		return testbed.Spec{Path: path, Fixed: true, Settings: byDefault}
	}
	ours, older := bed.Start(spec(testbed.At(0)), spec(testbed.At(15))), bed.Add(spec(testbed.At(30)))
	bed.AwaitSending(ours...)
	load := loadgen.Load{Period: 20 * time.Millisecond, Bytes: 300}
	for _, n := range ours {
		n.StartLoad(load)
	}
	all := func(want cps.Sending) func() bool {
		return func() bool {
			return ours[0].Status().Schedule.Sending == want && ours[1].Status().Schedule.Sending == want
		}
	}
	bed.Await(time.Second, "ours to send at once", all(cps.SendingOpen))

	older.Daemon = older.Spawn("cpsd-released", "--config", older.ConfigFile)
	older.AwaitTAP()
	older.StartLoad(loadgen.Load{Period: 20 * time.Millisecond, Bytes: 1500})
	t.Logf("ours followed after %v", bed.Await(time.Second, "ours to follow", all(cps.SendingFollowing)))
	bed.AwaitSending(older)
	bed.Sleep(3 * time.Second) // until then claims come and go faster than the judge asks for them
	nodes := append([]*testbed.Node{older}, ours...)
	j := judge(t, bed, 1000, nodes...)
	if j.outside+j.overrun+j.shared > 0 {
		t.Error("frames left their slots")
	}
	for _, n := range nodes {
		links, err := n.Client().Links(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		met := 0
		for _, link := range links.Links {
			if link.Verdict == "met" {
				met++
			}
		}
		if j.bySender[n.Address] < j.frames/4 || met != 2 {
			t.Errorf("%s sent %d frames, and has these links:\n%s", n.Name, j.bySender[n.Address], n.Ctl("links"))
		}
	}

	older.Daemon.Stop()
	t.Logf("ours sent at once %v after it left", bed.Await(15*time.Second, "ours to send at once again", all(cps.SendingOpen)))
}
