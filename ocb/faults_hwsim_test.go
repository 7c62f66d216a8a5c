//go:build hwsim

package ocb_test

import (
	"bufio"
	"errors"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cpsd/ocb"
)

// hostState is all that we might change about wlan0.
func hostState(t *testing.T) string {
	state := sh(t, "ls /sys/class/net; iw wlan0 info; ip -d link show wlan0; tc qdisc show dev wlan0; nft list ruleset")
	if !strings.Contains(state, "channel") { // off the air, the kernel reports the last power used
		state = regexp.MustCompile(`txpower.*`).ReplaceAllString(state, "")
	}
	// Counters move, and the operational state follows the carrier up to a second late.
	return regexp.MustCompile(`(?m)^\t\t.*\n|NO-CARRIER,|state \w+`).ReplaceAllString(state, "")
}

func TestHostIsPutBackEvenAfterACrash(t *testing.T) {
	for name, setUp := range map[string]string{
		"untouched": "true",
		"joined": "iw wlan0 set type ocb; ip link set wlan0 mtu 1400 alias roof up; iw wlan0 ocb join 5890 10MHz; " +
			"iw wlan0 set txpower fixed 900; tc qdisc add dev wlan0 root handle 1: pfifo",
	} {
		t.Run(name, func(t *testing.T) {
			freshRadios(t)
			sh(t, setUp)
			before := hostState(t)
			for _, f := range ocb.Inspect(config("wlan0")) {
				if f.Problem != nil {
					t.Errorf("%s: %v", f.Check, f.Problem)
				}
			}
			if diff := cmp.Diff(before, hostState(t)); diff != "" {
				t.Fatalf("Inspect changed the host:\n%s", diff)
			}

			predecessor := exec.Command(os.Args[0])
			predecessor.Env = append(os.Environ(), holdVariable+"=wlan0")
			out, err := predecessor.StdoutPipe()
			must(t, errors.Join(err, predecessor.Start()))
			said, _ := bufio.NewReader(out).ReadString('\n')
			must(t, predecessor.Process.Kill())
			_ = predecessor.Wait()
			if said != "<nil>\n" {
				t.Fatalf("the predecessor said %q", said)
			}

			a, b := onAir(t, config("wlan0")), onAir(t, config("wlan1"))
			a.SetAddress([6]byte{2, 0, 0, 0, 0xcc, 0})
			must(t, a.Tend())
			wantWords(t, sh(t, "ip link show wlan0"), "02:00:00:00:cc:00")
			a.reaches(b)
			must(t, errors.Join(b.Close(), a.Close()))
			if diff := cmp.Diff(before, hostState(t)); diff != "" {
				t.Errorf("the host is not as it was:\n%s", diff)
			}
			if info := sh(t, "iw wlan1 set type ocb; ip link set wlan1 up; iw wlan1 ocb join 5900 10MHz; iw wlan1 info"); strings.Contains(info, "txpower 18") {
				t.Errorf("our power is still set:\n%s", info)
			}
		})
	}
}

func TestSecondRadioRefusesAndDisturbsNothing(t *testing.T) {
	freshRadios(t)
	a, b := onAir(t, config("wlan0")), onAir(t, config("wlan1"))
	before := hostState(t)
	cfg := config("wlan0")
	cfg.Frequency = 5890
	second := open(t, cfg)
	if p, ok := errors.AsType[*ocb.Problem](second.Tend()); !ok || p.Cause != ocb.Locked || !p.Fatal() {
		t.Errorf("the second says %v", p)
	}
	must(t, errors.Join(second.Close(), a.Tend()))
	if diff := cmp.Diff(before, hostState(t)); diff != "" {
		t.Errorf("the second changed the host:\n%s", diff)
	}
	a.reaches(b)
}

func TestFaultsAreNamedAndMended(t *testing.T) {
	freshRadios(t)
	const rfkill = "echo $0 >/sys/class/net/wlan0/phy80211/rfkill*/soft"
	for _, path := range []ocb.Path{ocb.PathOCB, ocb.PathInject} {
		t.Run(string(path), func(t *testing.T) {
			cfg := config("wlan0")
			cfg.Path = path
			a, b := onAir(t, cfg), onAir(t, config("wlan1"))
			monitor := monitorOf(t, "wlan0")
			type fault struct {
				make, end string
				cause     ocb.Cause
				// check is the one of Inspect's that sees it too.
				words, check string
			}
			faults := []fault{
				{"ip link set " + monitor + " down", "true", ocb.LinkDown, "monitor", ""},
				{"iw " + monitor + " del", "true", ocb.LinkDown, "deleted", ""},
				{"bash -c '" + rfkill + "' 1", "bash -c '" + rfkill + "' 0", ocb.Blocked, "rfkill unblock", "rfkill"},
			}
			if path == ocb.PathOCB {
				faults = append(faults,
					fault{"ip link set wlan0 down", "true", ocb.LinkDown, "taken down", ""},
					fault{"iw wlan0 ocb leave", "true", ocb.LinkDown, "off its channel", ""})
			} else {
				faults = append(faults,
					fault{"ip link set wlan0 up", "true", ocb.LinkDown, "brought up", ""},
					fault{"iw wlan0 interface add rival type managed; ip link set rival up", "iw rival del", ocb.Busy, "rival", "programs"})
			}
			for _, f := range faults {
				sh(t, f.make)
				wantWords(t, a.await(f.cause), f.words)
				if err := a.Send(frame(broadcast, a.State().Address, "")); !errors.Is(err, ocb.ErrDown) {
					t.Errorf("after %s, Send gives %v", f.make, err)
				}
				if f.check != "" {
					wantWords(t, finding(t, cfg, f.check, f.cause), f.words)
				}
				sh(t, f.end)
				a.await("")
				a.reaches(b)
				b.reaches(a)
			}
		})
	}
}

func TestFramesThatNeverLeave(t *testing.T) {
	freshRadios(t)
	a, b := onAir(t, config("wlan0")), onAir(t, config("wlan1"))
	send := func() { _ = a.Send(frame(broadcast, a.State().Address, "")) }
	const register = 1
	medium := hwsim(t, register) // one that takes frames and never answers
	wantWords(t, a.await(ocb.Stalled, send), "never leave")
	must(t, medium.Close())
	a.await(ocb.Stalled) // only a frame that leaves ends it
	a.await("", send)
	b.reaches(a)
}

func TestRegulatoryChangeAndReturnOfTheDriver(t *testing.T) {
	freshRadios(t)
	a, b := onAir(t, config("wlan0")), onAir(t, config("wlan1"))
	sh(t, "iw reg set JP")
	wantWords(t, a.await(ocb.Forbidden), "forbids sending on 5900 MHz")
	wantWords(t, finding(t, config("wlan0"), "regulatory", ocb.Forbidden), "forbids sending on 5900 MHz", "allowed now")

	// This unloads the wireless stack too, which forgets the country.
	sh(t, "rmmod mac80211_hwsim mac80211; until rmmod cfg80211; do sleep 0.2; done")
	a.await(ocb.Missing)
	finding(t, config("wlan0"), "interface", ocb.Missing)
	sh(t, loadRadios)
	a.await("")
	b.await("")
	a.reaches(b)
	b.reaches(a)
}

func TestWrongInterfaceIsNamedWithTheRightOnes(t *testing.T) {
	freshRadios(t)
	wantWords(t, open(t, config("wlan7")).await(ocb.Missing), `no interface "wlan7"`, "wlan0, wlan1")
	wantWords(t, open(t, config("lo")).await(ocb.Missing), "not wireless")
}
