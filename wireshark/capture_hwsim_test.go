//go:build hwsim

//vm:options --icount

package wireshark_test

import (
	"encoding/hex"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cpsd/cps"
	"cpsd/internal/testbed"
)

func TestTsharkReadsTheBeaconsOnACapture(t *testing.T) {
	key := filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(key, []byte("the key of this test bed\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	bed, settings := testbed.New(t, testbed.Options{}), testbed.Settings{"security.key_file": key}
	nodes := bed.Start(
		testbed.Spec{Path: testbed.At(0), Fixed: true, Settings: settings},
		testbed.Spec{Path: testbed.At(30), Fixed: true, Settings: settings},
	)
	bed.AwaitSending(nodes...)
	n, air := nodes[0], bed.Record()

	// The commands of docs/beacons.md.
	monitor, capture := regexp.MustCompile(`cpsmon\d+`).FindString(n.Run("iw", "dev")), filepath.Join(n.Dir, "air.pcapng")
	n.Run("dumpcap", "-i", monitor, "-f", "ether proto 0x88b5", "-c", "20", "-a", "duration:60", "-w", capture)
	tags := map[string]string{}
	for _, f := range air.Stop() {
		if payload := f.Payload(); f.EtherType() == cps.EtherType {
			tags[hex.EncodeToString(payload[len(payload)-12:])] = net.HardwareAddr(f.Radio[:]).String()
		}
	}
	const sound = "cps.sealed == 1 && cps.slot == 2500 && cps.frequency == 5900 && cps.lat > 42.356 && cps.lat < 42.358 && cps.record.claim && !_ws.malformed && !cps.malformed"
	out := n.Run("tshark", "-n", "-X", "lua_script:cps.lua", "-r", capture, "-Y", sound, "-T", "fields", "-e", "wlan.sa", "-e", "cps.tag", "-e", "cps.record")

	senders := map[string]bool{}
	for line := range strings.Lines(out) {
		// The tag ends the beacon that the medium saw, and the sender's own record is the first.
		f := strings.Fields(line)
		if len(f) != 3 || tags[f[1]] != f[0] || !strings.HasPrefix(f[2], f[0]) {
			t.Fatalf("tshark prints %q", line)
		}
		senders[f[0]] = true
	}
	if strings.Count(out, "\n") != 20 || len(senders) != 2 {
		t.Errorf("of 20 beacons from both nodes, tshark finds:\n%s", out)
	}
}
