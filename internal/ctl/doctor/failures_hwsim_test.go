//go:build hwsim

//vm:options --icount

package doctor

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/control/controltest"
)

// From mac80211_hwsim.h.
const (
	hwsimRegister, hwsimNewRadio                   = 1, 4
	attrCustomRules, attrDestroyOnClose, attrTypes = 12, 16, 23
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// hwsim gives the driver a command, whose effect lasts until the test ends.
func hwsim(t *testing.T, command uint8, attributes ...netlink.Attribute) {
	t.Helper()
	conn, err := genetlink.Dial(nil)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	family, err := conn.GetFamily("MAC80211_HWSIM")
	must(t, err)
	data, err := netlink.MarshalAttributes(attributes)
	must(t, err)
	_, err = conn.Send(genetlink.Message{Header: genetlink.Header{Command: command}, Data: data}, family.ID, netlink.Request)
	must(t, err)
}

// addCardWithoutOCB adds wlan2.
func addCardWithoutOCB(t *testing.T) {
	number := func(n uint32) []byte { return binary.NativeEndian.AppendUint32(nil, n) }
	hwsim(t, hwsimNewRadio, netlink.Attribute{Type: attrCustomRules, Data: number(0)}, netlink.Attribute{Type: attrDestroyOnClose},
		netlink.Attribute{Type: attrTypes, Data: number(1 << unix.NL80211_IFTYPE_STATION)})
}

// manageWlan0 leaves the traces in /proc and /run that NetworkManager does.
func manageWlan0(t *testing.T) {
	const devices = "/run/NetworkManager/devices"
	link, err := net.InterfaceByName("wlan0")
	must(t, err)
	program := filepath.Join(t.TempDir(), "NetworkManager")
	manager := exec.Command(program, "1h")
	must(t, errors.Join(os.MkdirAll(devices, 0o755), os.WriteFile(fmt.Sprint(devices, "/", link.Index), []byte("[device]\nmanaged=true\n"), 0o644),
		os.Symlink("/bin/sleep", program), manager.Start()))
	t.Cleanup(func() { _, _ = manager.Process.Kill(), manager.Wait() })
}

// configure writes the file of a node that stands still, and returns its name and the node's socket.
func configure(t *testing.T, settings string) (file, socket string) {
	file, socket = filepath.Join(t.TempDir(), "cpsd.toml"), "/run/doctor.sock"
	must(t, os.WriteFile(file, fmt.Appendf(nil, "%s\nposition.fixed=[0,0]\nclock.trust=true\ncontrol.socket=%q", settings, socket), 0o600))
	return file, socket
}

func TestSilentFailuresAreNamedByDoctorStatusAndTheLog(t *testing.T) {
	for _, c := range []struct {
		reason, settings string
		provoke          func(*testing.T)
		check, words     string
	}{
		{"radio_forbidden", "interface='wlan0'\nfrequency=5260", func(*testing.T) {}, "regulatory", "forbids sending on 5260 MHz"},
		{"radio_unsupported", "interface='wlan2'\nfrequency=5900\nradio.send_path='ocb'", addCardWithoutOCB, "ocb", "has no OCB mode"},
		{"radio_busy", "interface='wlan0'\nfrequency=5900", manageWlan0, "programs", "NetworkManager holds wlan0"},
		// A medium that takes frames, and never answers.
		{"radio_stalled", "interface='wlan0'\nfrequency=5900", func(t *testing.T) { hwsim(t, hwsimRegister) }, "daemon", "takes frames and they never leave"},
	} {
		t.Run(c.reason, func(t *testing.T) {
			c.provoke(t)
			file, socket := configure(t, c.settings)
			var log bytes.Buffer
			daemon := exec.Command("cpsd", "--config", file)
			daemon.Stderr = &log
			must(t, daemon.Start())
			defer func() {
				if err := errors.Join(daemon.Process.Signal(syscall.SIGTERM), daemon.Wait()); err != nil || !strings.Contains(log.String(), c.words) {
					t.Errorf("cpsd ended with %v, and its log is:\n%s", err, &log)
				}
			}()
			controltest.Await(t, c.reason, func() bool {
				s, _ := control.Client{Socket: socket}.Status(t.Context())
				return s.Reason == c.reason
			})
			page, err := exec.Command("cpsctl", "status", "--socket", socket).CombinedOutput()
			for _, want := range []string{"NOT SENDING", c.words, "To do"} {
				if !bytes.Contains(page, []byte(want)) {
					t.Errorf("status does not say %q (%v):\n%s", want, err, page)
				}
			}
			expect(t, examine(t, exec.Command("cpsctl", "doctor", "--config", file)), Fail, c.check, c.words)
		})
	}
}
