//go:build hwsim

//vm:options --icount

package testbed_test

import (
	"strings"
	"testing"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
	"cpsd/internal/testbed/loadgen"
)

func says(t *testing.T, where, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%s does not say %q:\n%s", where, word, text)
		}
	}
}

// explains waits for the node to be silent for a reason, and checks that the
// user can read the words and a cure, in cpsctl's status and in the log.
func explains(t *testing.T, bed *testbed.Bed, n *testbed.Node, reason string, words ...string) {
	t.Helper()
	var status control.Status
	bed.Await(20*time.Second, "the reason "+reason, func() bool {
		status = n.Status()
		return status.State == control.Silent && status.Reason == reason
	})
	cure := status.Problems[0].Cure
	if cure == "" {
		t.Errorf("%s comes with no cure", reason)
	}
	// cpsctl may wrap its lines, and the log quotes.
	start := strings.Fields(cure + " ?")[0]
	says(t, "cpsctl status", n.Ctl("status"), append(words, start)...)
	bed.Await(2*time.Second, "the log to give the reason", func() bool { return strings.Contains(n.Daemon.Log(), "reason="+reason) })
	says(t, "the log", n.Daemon.Log(), append(words, start)...)
}

func TestWithNoGpsdOrNoFixANodeWaitsInSilenceAndSaysWhy(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	air := bed.Record()
	n := bed.Add(testbed.Spec{Path: testbed.At(0)})
	n.GPS.Gpsd.Kill()
	n.GPS.Steer(func(f *testbed.Fix) { f.Lost = true })
	n.StartDaemon()
	n.AwaitTAP()
	n.StartLoad(loadgen.Load{Period: 100 * time.Millisecond, Bytes: 300})

	explains(t, bed, n, "no_gpsd", "gpsd", testbed.GpsdAddress)
	n.GPS.StartGpsd()
	explains(t, bed, n, "no_fix", "fix")
	bed.Sleep(2 * time.Second)
	if frames := air.Frames(); len(frames) > 0 {
		t.Errorf("it sent %d frames with no position", len(frames))
	}

	n.GPS.Steer(nil)
	bed.Await(10*time.Second, "the application's frames", func() bool { return len(data(air.Frames())) >= 10 })
}

func TestABadRadioSettingIsNamedWithItsCure(t *testing.T) {
	for reason, c := range map[string]struct {
		settings testbed.Settings
		words    []string
	}{
		"radio_missing": {testbed.Settings{"interface": "wlan7"}, []string{"wlan7", "wlan0"}},
		// hwsim has this channel, and its regulatory rules leave it out.
		"radio_forbidden": {testbed.Settings{"frequency": 5500}, []string{"5500", "regulatory"}},
	} {
		t.Run(reason, func(t *testing.T) {
			bed := testbed.New(t, testbed.Options{})
			n := bed.Add(testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: c.settings})
			n.StartDaemon()
			explains(t, bed, n, reason, c.words...)
		})
	}
}

func TestAMistypedKeyIsNamedWithItsLineAndItsSpelling(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	n := bed.Add(testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: testbed.Settings{"frequency": nil, "frequncy": 5900}})
	const badConfiguration = 78 // EX_CONFIG, which systemd does not restart
	if status := n.StartDaemon().Wait(time.Minute); status != badConfiguration {
		t.Errorf("cpsd ended with status %d", status)
	}
	says(t, "cpsd", n.Daemon.Log(), n.ConfigFile+", line 1", "frequncy", "frequency")
}
