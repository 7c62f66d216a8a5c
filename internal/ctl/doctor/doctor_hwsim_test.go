//go:build hwsim

//vm:options --icount

package doctor

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/internal/testbed"
)

// examine runs the real command, and checks that its exit status follows its findings.
func examine(t *testing.T, cmd *exec.Cmd, meanwhile ...func(*os.Process)) []Finding {
	t.Helper()
	var out, errs bytes.Buffer
	cmd.Args, cmd.Stdout, cmd.Stderr = append(cmd.Args, "--json"), &out, &errs
	must(t, cmd.Start())
	for _, f := range meanwhile {
		go f(cmd.Process)
	}
	_ = cmd.Wait()
	var report struct {
		OK     bool
		Checks []Finding
	}
	if err := json.Unmarshal(out.Bytes(), &report); err != nil {
		t.Fatalf("%v\n%s%s", err, &out, &errs)
	}
	failed := slices.ContainsFunc(report.Checks, func(f Finding) bool { return f.Status == Fail })
	if status := cmd.ProcessState.ExitCode(); report.OK == failed || failed && status != 1 || !failed && status != 0 {
		t.Errorf("exit status %d for %s", status, &out)
	}
	return report.Checks
}

// on returns doctor's command on a node, after a wrapper's words.
func on(n *testbed.Node, wrapper ...string) *exec.Cmd {
	args := slices.Concat(wrapper, []string{"cpsctl", "doctor", "--config", n.ConfigFile, "--socket", n.Socket})
	return n.Command(args[0], args[1:]...)
}

// keepClock tells the kernel how good the clock is, each second as chrony would,
// until the test ends. It returns a function that changes the estimate.
func keepClock(t *testing.T, first time.Duration) (change func(time.Duration)) {
	var mu sync.Mutex
	estimate := first
	tell := func() {
		tx := unix.Timex{Modes: unix.ADJ_ESTERROR | unix.ADJ_MAXERROR, Esterror: estimate.Microseconds(), Maxerror: estimate.Microseconds()}
		if _, err := unix.Adjtimex(&tx); err != nil {
			t.Error(err)
		}
	}
	tell()
	var keeper sync.WaitGroup
	t.Cleanup(keeper.Wait)
	keeper.Go(func() {
		for t.Context().Err() == nil {
			time.Sleep(time.Second)
			mu.Lock()
			tell()
			mu.Unlock()
		}
	})
	return func(next time.Duration) {
		mu.Lock()
		defer mu.Unlock()
		estimate = next
		tell()
	}
}

// Faults that do not hide each other share a run, since each run costs seconds.
func TestBeforeTheDaemonStarts(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	n := bed.Add(testbed.Spec{Path: testbed.At(0), Settings: testbed.Settings{"clock.trust": false, "clock.source": "system"}})
	sh := func(script string) { n.Run("bash", "-ec", script) }

	setEstimate := keepClock(t, 5*time.Microsecond)
	bed.Await(30*time.Second, "a fix", func() bool { return n.Command("cpsctl", "gps", "--for=1s").Run() == nil })
	found := examine(t, on(n))
	for _, check := range []string{"config", "interface", "driver", "ocb", "width", "regulatory", "kernel", "rfkill", "programs", "privileges", "gpsd", "fix", "clock", "wake-up"} {
		expect(t, found, OK, check, "")
	}
	expect(t, found, Warn, "daemon", "not running")
	expect(t, found, Warn, "neighbors", "not checked")

	setEstimate(3 * time.Millisecond)
	n.GPS.Steer(func(f *testbed.Fix) { f.Lost = true })
	n.Configure(testbed.Settings{"frequency": 5260})
	sh("iw wlan0 interface add rival type managed; ip link set rival up")
	bed.Sleep(time.Second)
	found = examine(t, on(n, "setpriv", "--bounding-set=-net_admin"))
	expect(t, found, Fail, "clock", "3 ms off")
	expect(t, found, Fail, "fix", "no fix")
	expect(t, found, Fail, "regulatory", "forbids sending on 5260 MHz")
	expect(t, found, Fail, "programs", "rival")
	expect(t, found, Fail, "privileges", "CAP_NET_ADMIN")

	setEstimate(16 * time.Second)
	n.GPS.Steer(func(f *testbed.Fix) { f.Time = f.Time.Add(rollover) })
	n.Configure(testbed.Settings{"frequency": 5900, "radio.control_interface": "wlan9", "radio.control_frequency": 5860})
	sh("iw rival del; echo 1 >/sys/class/net/wlan0/phy80211/rfkill*/soft")
	bed.Sleep(time.Second)
	found = examine(t, on(n), func(doctor *os.Process) {
		for doctor.Signal(syscall.SIGSTOP) == nil {
			time.Sleep(40 * time.Millisecond)
			_ = doctor.Signal(syscall.SIGCONT)
			time.Sleep(5 * time.Millisecond)
		}
	})
	expect(t, found, Fail, "clock", "no program keeps")
	expect(t, found, Warn, "fix", "19.6 years")
	expect(t, found, Fail, "interface", "the control radio")
	expect(t, found, Fail, "rfkill", "rfkill unblock")
	expect(t, found, Fail, "wake-up", "guard time")

	n.GPS.Steer(func(f *testbed.Fix) { f.Time = f.Time.Add(time.Hour) })
	n.Configure(testbed.Settings{"interface": "wlan7"})
	bed.Sleep(time.Second)
	found = examine(t, on(n, "unshare", "--mount", "sh", "-c", `mount -t tmpfs none /dev/net && exec "$@"`, "sh"))
	expect(t, found, Fail, "fix", "from the system's")
	expect(t, found, Fail, "interface", "wlan7")
	expect(t, found, Fail, "privileges", "/dev/net/tun")

	n.GPS.Steer(func(f *testbed.Fix) { f.Mute = true })
	n.Configure(testbed.Settings{"mac": "csma"})
	bed.Sleep(time.Second)
	found = examine(t, on(n))
	expect(t, found, Warn, "gpsd", "silent")
	expect(t, found, Warn, "clock", "does not mind")

	n.GPS.Gpsd.Kill()
	n.Configure(testbed.Settings{"frequncy": 5900})
	found = examine(t, on(n))
	expect(t, found, Fail, "config", `did you mean "frequency"`)
	expect(t, found, Fail, "gpsd", "systemctl start gpsd")

	// The machine has no configuration, and its user no privileges.
	found = examine(t, n.Command("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "cpsctl", "doctor"))
	expect(t, found, Warn, "config", "there is no /etc/cpsd/cpsd.toml")
	expect(t, found, OK, "interface", "wlan0")
	expect(t, found, Warn, "privileges", "sudo")
}

func TestBesideTheDaemon(t *testing.T) {
	bed := testbed.New(t, testbed.Options{})
	nodes := bed.Start(testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: testbed.Settings{"control.group": "4242"}},
		testbed.Spec{Path: testbed.At(20), Fixed: true, Settings: testbed.Settings{"schedule.slot": "5ms"}})
	n, other := nodes[0], nodes[1]
	bed.AwaitSending(n)
	bed.Await(30*time.Second, "a stranger", func() bool { return len(n.Status().Strangers) > 0 })
	expect(t, examine(t, on(n)), Fail, "neighbors", other.Status().Radio.Address+" has other slots")

	other.Daemon.Stop()
	other.Configure(testbed.Settings{"schedule.slot": nil})
	other.StartDaemon()
	bed.Await(2*time.Minute, "a neighbour", func() bool { s := n.Status(); return s.Schedule.Known == 1 && s.Strangers == nil })
	// With no file, all is learnt from the daemon.
	for _, f := range examine(t, n.Command("cpsctl", "doctor", "--socket", n.Socket)) {
		if f.Status != OK && f.Check != "config" {
			t.Errorf("on a healthy node: %v", f)
		}
	}

	must(t, errors.Join(os.Chmod(filepath.Dir(n.Dir), 0o755), os.Chmod(n.ConfigFile, 0o600)))
	asUser := func(group string) []Finding {
		return examine(t, on(n, "setpriv", "--reuid=65534", "--regid="+group, "--clear-groups"))
	}
	found := asUser("4242")
	expect(t, found, Warn, "config", "cannot read")
	expect(t, found, OK, "daemon", "sending")
	expect(t, asUser("65534"), Warn, "daemon", "may not ask")
	n.Daemon.Signal(syscall.SIGSTOP)
	expect(t, examine(t, on(n)), Fail, "daemon", "does not answer")
}
