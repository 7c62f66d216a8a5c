//go:build clocks

package clockcheck

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/tdma"
)

// A machine is the guest of scripts/test-clocks, with a watch on its clock.
type machine struct {
	Watch
	t *testing.T
	// feed, if set, is called once a second.
	feed func()
}

// boot leaves the kernel's clock as it is before any time daemon has run.
func boot(t *testing.T) *machine {
	if mode := os.Getenv("CPSD_VM"); mode == "" || mode == "native" {
		t.Fatal("this test steers the clock: run scripts/test-clocks")
	}
	const unknown = 16_000_000 // µs
	tx := unix.Timex{Modes: unix.ADJ_STATUS | unix.ADJ_ESTERROR | unix.ADJ_MAXERROR, Status: unix.STA_UNSYNC, Esterror: unknown, Maxerror: unknown}
	if _, err := unix.Adjtimex(&tx); err != nil {
		t.Fatal(err)
	}
	return &machine{t: t}
}

func (m *machine) sh(script string) {
	m.t.Helper()
	if out, err := exec.Command("sh", "-ec", script).CombinedOutput(); err != nil {
		m.t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

// start runs a program until stop is called or the test ends.
func (m *machine) start(program string, args ...string) (stop func()) {
	// Read its libraries first: the guest's time leaps while it waits for the host's files.
	m.sh(fmt.Sprintf(`cat $(ldd "$(command -v %s)" | grep -oE '/[^ :]+') /etc/passwd /etc/group /etc/nsswitch.conf >/dev/null`, program))
	var out strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = &out, &out
	if err := cmd.Start(); err != nil {
		m.t.Fatal(err)
	}
	stop = func() { _, _ = cmd.Process.Kill(), cmd.Wait() } // it may have been stopped before
	m.t.Cleanup(func() {
		if stop(); m.t.Failed() {
			m.t.Logf("%s:\n%.2000s", program, &out)
		}
	})
	return stop
}

func (m *machine) chrony(options string, directives ...string) {
	m.start("chronyd", append([]string{options, "root", "cmdport 0", "bindcmdaddress /", "pidfile " + filepath.Join(m.t.TempDir(), "pid")}, directives...)...)
}

// second lets one pass, and returns the verdict.
func (m *machine) second() Verdict {
	if time.Sleep(time.Second); m.feed != nil {
		m.feed()
	}
	k, err := tdma.ReadKernelClock()
	if err != nil {
		m.t.Fatal(err)
	}
	m.Observe(time.Now(), k)
	return m.Judge(limit)
}

// settles waits for a verdict, which must then last for a minute.
func (m *machine) settles(seconds int, grade Grade, words string) {
	m.t.Helper()
	is := func(v Verdict) bool { return v.Grade == grade && strings.Contains(v.Detail, words) }
	waited := 0
	for v := m.second(); !is(v); v = m.second() {
		if waited++; waited > seconds {
			m.t.Fatalf("after %d s: %+v, by %+v", seconds, v, m.last)
		}
	}
	m.t.Logf("after %d s: %s, by %+v", waited, m.Judge(limit).Detail, m.last)
	for range 60 {
		if v := m.second(); !is(v) {
			m.t.Fatalf("it became %+v, by %+v", v, m.last)
		}
	}
}

// receiver starts chrony on a reference clock whose samples have some jitter.
func (m *machine) receiver(options string, jitter time.Duration) {
	socket, rng := filepath.Join(m.t.TempDir(), "s"), rand.New(rand.NewPCG(1, 1))
	m.chrony("-du", "refclock SOCK "+socket+" "+options)
	m.feed = func() {
		conn, err := net.Dial("unixgram", socket)
		if err != nil {
			return // chrony is still starting
		}
		defer conn.Close()
		const magic = 0x534f434b // "SOCK"
		sample := struct {
			At                    unix.Timeval
			Offset                float64
			Pulse, Leap, _, Magic int32
		}{At: unix.NsecToTimeval(time.Now().UnixNano()), Offset: jitter.Seconds() * rng.NormFloat64(), Magic: magic}
		if err := binary.Write(conn, binary.NativeEndian, sample); err != nil {
			m.t.Error(err)
		}
	}
}

func TestUnderChronyWithPPSAndInHoldover(t *testing.T) {
	m := boot(t)
	m.receiver("poll 2 precision 1e-6", µs)
	m.settles(120, Good, "estimated")
	feed := m.feed
	m.feed = nil
	m.settles(120, Holdover, "no update")
	m.feed = feed
	m.settles(30, Good, "estimated")
}

// The jitter is small, so that chrony's estimate is too.
func TestUnderChronyWithNMEA(t *testing.T) {
	m := boot(t)
	m.receiver("precision 1e-2", 20*µs)
	m.settles(300, Inaccurate, "NMEA")
}

// serve answers NTP on the loopback interface, and leaves the clock alone.
func (m *machine) serve() {
	m.chrony("-dxu", "local stratum 5", "allow 127.0.0.1", "bindaddress 127.0.0.1")
}

func TestUnderChronyOnALAN(t *testing.T) {
	m := boot(t)
	m.serve()
	m.chrony("-du", "port 0", "server 127.0.0.1 iburst minpoll 0 maxpoll 0")
	m.settles(120, Good, "estimated")
}

func TestUnderTimesyncd(t *testing.T) {
	m := boot(t)
	m.serve()
	m.sh(`grep -q ^systemd-timesync: /etc/passwd || echo systemd-timesync:x:990:990::/:/bin/false >>/etc/passwd
		mkdir -p /etc/systemd /run/systemd; printf '[Time]\nNTP=127.0.0.1\nFallbackNTP=\n' >/etc/systemd/timesyncd.conf`)
	m.start("systemd-timesyncd")
	m.settles(300, Inaccurate, "timesyncd")
}

func TestUnderPTP4l(t *testing.T) {
	m := boot(t)
	m.sh("/sbin/modprobe veth; ip link add ptpa type veth peer ptpb; ip link set ptpa up; ip link set ptpb up")
	stop := m.start("ptp4l", "-2Sqm", "-i", "ptpa", "--free_running=1", "--uds_address=/run/ptpa")
	m.start("ptp4l", "-2Sqms", "-i", "ptpb", "--first_step_threshold=0", "--uds_address=/run/ptpb")
	m.settles(300, Good, "ptp4l")
	stop()
	m.settles(120, Holdover, "no update")
}
