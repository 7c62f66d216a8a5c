//go:build systemd

// Package systemd_test tries the Debian package and its unit, in the machine
// that scripts/test-package boots.
package systemd_test

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
)

// patience is in the guest's time, which the host's load does not change.
const patience = 30 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// try runs commands as a user would who answers yes to apt's question.
func try(script string) (string, error) {
	cmd := exec.Command("sh", "-ec", script)
	cmd.Stdin = strings.NewReader("y\n")
	out, err := cmd.CombinedOutput()
	return strings.TrimSpace(string(out)), err
}

func sh(t *testing.T, script string) string {
	t.Helper()
	out, err := try(script)
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return out
}

// fails returns the output of commands that must fail.
func fails(t *testing.T, script string) string {
	t.Helper()
	out, err := try(script)
	if err == nil {
		t.Fatalf("%s did not fail:\n%s", script, out)
	}
	return out
}

func want(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, p := range patterns {
		if !regexp.MustCompile("(?m)" + p).MatchString(text) {
			t.Fatalf("nothing matches %q in:\n%s", p, text)
		}
	}
}

// await repeats commands until their output matches, whatever their exit status.
func await(t *testing.T, script, pattern string) {
	t.Helper()
	out, _ := try(script)
	matcher := regexp.MustCompile("(?m)" + pattern)
	for end := time.Now().Add(patience); !matcher.MatchString(out) && time.Now().Before(end); out, _ = try(script) {
		time.Sleep(500 * time.Millisecond)
	}
	want(t, out, pattern)
}

// steps returns the commands under a heading of the manual.
func steps(t *testing.T, heading string) string {
	t.Helper()
	page, err := os.ReadFile("install.md")
	must(t, err)
	_, section, _ := strings.Cut(string(page), "# "+heading+"\n")
	section, _, _ = strings.Cut(section, "\n#")
	_, block, found := strings.Cut(section, "```sh\n")
	if !found {
		t.Fatalf("the manual has no commands under %q", heading)
	}
	block, _, _ = strings.Cut(block, "```")
	return block
}

func property(t *testing.T, name string) string {
	t.Helper()
	return sh(t, "systemctl show --value --property "+name+" cpsd")
}

// journal shows what the daemon has logged since it last started.
const journal = `journalctl --output cat _SYSTEMD_INVOCATION_ID="$(systemctl show --value --property InvocationID cpsd)"`

func status(t *testing.T) (s control.Status) {
	t.Helper()
	must(t, json.Unmarshal([]byte(sh(t, "cpsctl status --json")), &s))
	return s
}

// spawn keeps a program running until the test ends, and shows its output if that fails.
func spawn(t *testing.T, command string) {
	var out strings.Builder
	cmd := exec.Command("sh", "-c", "exec "+command)
	cmd.Stdout, cmd.Stderr = &out, &out
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // it may have ended
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("%s:\n%s", command, &out)
		}
	})
}

// The commands and attributes of hwsim.
const (
	register, newRadio = 1, 4
	attrInterfaceTypes = 23
)

// hwsim sends it a command, which has been carried out on return.
func hwsim(t *testing.T, command uint8, attributes ...netlink.Attribute) io.Closer {
	conn, err := genetlink.Dial(nil)
	must(t, err)
	family, err := conn.GetFamily("MAC80211_HWSIM")
	must(t, err)
	data, err := netlink.MarshalAttributes(attributes)
	must(t, err)
	_, err = conn.Send(genetlink.Message{Header: genetlink.Header{Command: command}, Data: data}, family.ID, netlink.Request)
	must(t, err)
	return conn
}

// plugRadio adds a radio that follows the system's regulatory database, as a card does.
func plugRadio(t *testing.T, types ...int) {
	var mask uint32
	for _, kind := range append(types, unix.NL80211_IFTYPE_STATION) {
		mask |= 1 << kind
	}
	must(t, hwsim(t, newRadio, netlink.Attribute{Type: attrInterfaceTypes, Data: binary.NativeEndian.AppendUint32(nil, mask)}).Close())
}

// plugReceiver makes a serial port on which a GPS receiver reports a position.
func plugReceiver(t *testing.T, port string, at cps.Position) {
	line, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	t.Cleanup(func() { _ = line.Close() })
	must(t, unix.IoctlSetPointerInt(int(line.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(line.Fd()), unix.TIOCGPTN)
	must(t, err)
	must(t, os.Symlink("/dev/pts/"+strconv.Itoa(number), port))
	// gpsd writes its probes to the receiver.
	go func() { _, _ = io.Copy(io.Discard, line) }()
	go func() {
		for now := range time.Tick(200 * time.Millisecond) {
			if _, err := line.Write(testbed.Fix{Time: now, Position: at}.NMEA()); err != nil {
				return
			}
		}
	}()
}
