//go:build systemd

package systemd_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/cps"
)

const configFile = "/etc/cpsd/cpsd.toml"

// TestPackage follows one node from the package to its purge. Each part starts
// where the last has ended.
func TestPackage(t *testing.T) {
	// Units that need a kernel module fail in this machine, which can load none.
	await(t, "cat /proc/1/comm; systemctl is-system-running --wait", "^systemd\n(running|degraded)$")
	plugRadio(t, unix.NL80211_IFTYPE_OCB)
	plugRadio(t, unix.NL80211_IFTYPE_OCB)
	part := func(name string, f func(*testing.T)) {
		if !t.Run(name, f) {
			log, _ := try("journalctl --no-pager --output short-monotonic --lines 40 _TRANSPORT=stdout _TRANSPORT=journal _TRANSPORT=syslog; cpsctl status")
			t.Fatal(log)
		}
	}
	part("install", install)
	startOtherNode(t)
	plugReceiver(t, "/dev/ttyUSB0", cps.Position{Lat: 48.13745, Lon: 11.5755})
	part("prerequisites", prerequisites)
	part("start", start)
	part("sandbox", sandbox)
	part("reload", reload)
	part("watchdog", watchdog)
	part("upgrade", upgrade)
	part("frames never leave", framesNeverLeave)
	part("bad configuration", badConfiguration)
	part("NetworkManager", networkManager)
	part("forbidden frequency", forbiddenFrequency)
	part("late radio without OCB", lateRadioWithoutOCB)
	part("credential", credential)
	part("purge", purge)
}

// startOtherNode runs the clone's build as the manual's first node indoors, in
// a network namespace at the other end of a wire.
func startOtherNode(t *testing.T) {
	must(t, os.WriteFile("other.toml", []byte(`interface = "wlan1"
frequency = 5180
position.fixed = [48.1374, 11.5755]
clock.trust = true
control.socket = "/run/other.sock"
`), 0o644))
	sh(t, `ip netns add other
		iw phy1 set netns name other
		ip link add lan type veth peer lan netns other
		ip address add 192.168.10.2/24 dev lan
		ip link set lan up
		ip -n other address add 192.168.10.1/24 dev lan
		ip -n other link set lan up`)
	// With -x it leaves the clock, which both nodes share, to the unit's chrony.
	spawn(t, `ip netns exec other chronyd -d -x "include /usr/share/cpsd/examples/chrony-lan-server.conf" "pidfile /run/other.pid" "bindcmdaddress /"`)
	spawn(t, "ip netns exec other clone/cpsd --config other.toml")
}

func passTraffic(t *testing.T) {
	t.Helper()
	sh(t, "cpsctl wait --neighbors 1 && ping -c 3 -i 0.2 -w 30 10.0.0.2")
}

func set(t *testing.T, key, value string) {
	t.Helper()
	want(t, sh(t, "sed -i -E 's/^#?"+key+" = .*/"+key+" = "+value+"/' "+configFile+"; cat "+configFile), "^"+key+" = "+value+"$")
}

func install(t *testing.T) {
	sh(t, steps(t, "1. Install the package"))
	version := regexp.QuoteMeta(sh(t, "dpkg-query --show --showformat '${Version}' cpsd"))
	files := sh(t, "dpkg --listfiles cpsd")
	for _, program := range []string{"cpsd", "cpsctl", "cpssim"} {
		want(t, sh(t, program+" --version"), "^"+program+" "+version+"$")
		want(t, files, `/man\d/`+program+`\.\d\.gz$`, "/completions/"+program+"$", "/_"+program+"$", "/"+program+`\.fish$`)
	}
	want(t, fails(t, "systemctl is-enabled cpsd || systemctl is-active cpsd"), "^disabled\ninactive$")
	sh(t, "chronyd -p -f /usr/share/cpsd/examples/chrony-pps.conf")
}

func prerequisites(t *testing.T) {
	want(t, fails(t, "cpsctl doctor"), "^FAIL +regulatory .*iw reg set", "^FAIL +gpsd ", "^OK +clock .*agreed over the air")
	for _, heading := range []string{"A regulatory domain", "A position", "A clock"} {
		sh(t, steps(t, heading))
	}
}

func start(t *testing.T) {
	sh(t, steps(t, "2. Name the interface and the frequency"))
	sh(t, steps(t, "5. Enable the unit"))
	sh(t, "ip -n other address add 10.0.0.2/24 dev cps0")
	sh(t, steps(t, "6. Send traffic"))
	// The manual has both nodes broadcast at once.
	const otherBroadcasts = "ip netns exec other cpsctl load --for 10s --socket /run/other.sock >/dev/null 2>&1 &\n"
	want(t, sh(t, otherBroadcasts+steps(t, "7. Drive")), " met$")
	want(t, sh(t, steps(t, "8. Make the report")+"grep -o 'Delivery against distance' drive.html"), `^cps, by beacons .* (1\.000|0\.9\d\d) \(`, "^Delivery against")
	want(t, sh(t, "cpssim replay /var/lib/cpsd"), "decisions are the same")
	t.Log("\n" + sh(t, "cpsctl doctor"))
	await(t, "systemctl status cpsd", `Status: "sending on wlan0 at 5180 MHz`)
	if s := status(t); s.Position.Source != "gpsd" || s.Clock.Trusted || !s.Clock.RealTime || s.Frames.Sent == 0 {
		t.Errorf("want frames sent at real-time priority, by gpsd and a checked clock: %+v", s)
	}
}

func sandbox(t *testing.T) {
	const netAdminAndRaw = "0000000000003000"
	want(t, sh(t, "cat /proc/"+property(t, "MainPID")+"/status"),
		`^Uid:\s+`+sh(t, "id -u cpsd")+`\s`, `^CapEff:\s+`+netAdminAndRaw, `^CapBnd:\s+`+netAdminAndRaw, `^Seccomp:\s+2`)
	// The threshold is in tenths.
	report := sh(t, "systemd-analyze security --threshold 30 cpsd")
	t.Log(report[strings.LastIndex(report, "\n")+1:])
	if out := sh(t, "systemd-analyze verify --man=no cpsd.service"); out != "" {
		t.Error(out)
	}
	sh(t, "setpriv --reuid nobody --regid nogroup --groups cpsd cpsctl status")
	want(t, fails(t, "setpriv --reuid nobody --regid nogroup --clear-groups cpsctl status"), "group")
}

func reload(t *testing.T) {
	pid := property(t, "MainPID")
	set(t, "target", "7")
	fails(t, "systemctl reload cpsd")
	await(t, journal, `cpsd.toml, line \d+.*target`)

	set(t, "target", "0.8")
	// chrony steers the very clock that it measures against, so it has done its part.
	set(t, "trust", "true")
	sh(t, "systemctl reload cpsd")
	await(t, journal, "reloaded")
	if s := status(t); s.Schedule.Target != 0.8 || s.Schedule.Known != 1 || s.Reason != "" || property(t, "MainPID") != pid {
		t.Errorf("want the same process sending beside its neighbour, with the new target: %+v", s)
	}
	sh(t, "systemctl stop chrony")
}

func watchdog(t *testing.T) {
	time.Sleep(6 * time.Second) // longer than WatchdogSec
	want(t, property(t, "NRestarts"), "^0$")
	pid, err := strconv.Atoi(property(t, "MainPID"))
	must(t, err)
	must(t, unix.Kill(pid, unix.SIGSTOP))
	await(t, "systemctl show --property NRestarts cpsd", "=1$")
	want(t, sh(t, "journalctl --unit cpsd"), "Watchdog timeout")
	passTraffic(t)
}

func upgrade(t *testing.T) {
	pid, settings := property(t, "MainPID"), sh(t, "cat "+configFile)
	sh(t, "cd newer\n"+steps(t, "Upgrading"))
	want(t, sh(t, "dpkg-query --show cpsd; cat "+configFile+".dpkg-dist"), `\+newer$`, "^# A newer default")
	if sh(t, "cat "+configFile) != settings || property(t, "MainPID") == pid {
		t.Error("want a new process, with the same configuration")
	}
	passTraffic(t)
}

// named checks that a failure is told wherever an operator would look.
func named(t *testing.T, words string) {
	t.Helper()
	await(t, "cpsctl status", words)
	await(t, journal, words)
	await(t, "systemctl show --property StatusText cpsd", words)
	want(t, fails(t, "cpsctl doctor"), "^FAIL .*"+words)
}

func framesNeverLeave(t *testing.T) {
	medium := hwsim(t, register) // it takes frames and never answers
	named(t, "never leave")
	must(t, medium.Close())
	passTraffic(t)
}

func badConfiguration(t *testing.T) {
	sh(t, "sed -i 's/^frequency/frequenzy/' "+configFile)
	fails(t, "systemctl restart cpsd")
	attempt := property(t, "InvocationID")
	await(t, journal, `cpsd.toml, line \d+.*frequenzy`)
	time.Sleep(3 * time.Second) // longer than RestartSec
	want(t, sh(t, "systemctl show cpsd"), "^ExecMainStatus=78$", "^ActiveState=failed$", "^InvocationID="+attempt+"$")
	sh(t, "sed -i 's/^frequenzy/frequency/' "+configFile)
}

func networkManager(t *testing.T) {
	sh(t, "systemctl start NetworkManager")
	await(t, "nmcli --terse --fields device,state device", "^wlan0:(disconnected|unavailable)$")
	sh(t, "systemctl start cpsd")
	named(t, "NetworkManager holds wlan0")
	sh(t, steps(t, "With NetworkManager"))
	passTraffic(t)
	sh(t, "systemctl stop NetworkManager wpa_supplicant")
}

func forbiddenFrequency(t *testing.T) {
	set(t, "frequency", "5900")
	sh(t, "systemctl restart cpsd")
	named(t, "DE forbids sending on 5900 MHz")
	set(t, "frequency", "5180")
}

func lateRadioWithoutOCB(t *testing.T) {
	set(t, "interface", `"late0"`)
	set(t, "send_path", `"ocb"`)
	sh(t, "systemctl restart cpsd")
	await(t, journal, "there is no interface .*late0")
	plugRadio(t)
	sh(t, "ip link set \"$(ls /sys/class/ieee80211/phy2/device/net)\" name late0")
	named(t, "has no OCB mode")

	set(t, "send_path", `"auto"`)
	sh(t, "ip link set late0 name away0; systemctl restart cpsd")
	await(t, journal, "there is no interface .*late0")
	sh(t, "ip link set away0 name late0; ip -n other neighbour flush dev cps0")
	passTraffic(t)
	if s := status(t); s.Radio.SendPath != "inject" || property(t, "NRestarts") != "0" {
		t.Errorf("want the daemon that waited to inject: %+v", s)
	}
}

func credential(t *testing.T) {
	sh(t, `umask 077; mkdir -p /etc/credstore; head -c 32 /dev/urandom | base64 >/etc/credstore/cpsd.key
		systemctl restart cpsd; systemctl reload cpsd`)
	await(t, journal, "reloaded.* keys=1")

	// Without the credential, as under systemd 249, and with a store that only root may enter.
	const dropIn = "/run/systemd/system/cpsd.service.d"
	sh(t, `chmod 700 /etc/credstore; mkdir -p `+dropIn+`; printf '[Service]\nLoadCredential=\n' >`+dropIn+`/old.conf
		systemctl daemon-reload; systemctl restart cpsd`)
	await(t, journal, "started.* keys=1")
	sh(t, `echo ExecStartPre= >>`+dropIn+`/old.conf; chmod 755 /etc/credstore; systemctl daemon-reload`)
	fails(t, "systemctl restart cpsd")
	await(t, journal, "does not run without this key")
	sh(t, "rm -r "+dropIn+"; systemctl daemon-reload; systemctl restart cpsd")
}

func purge(t *testing.T) {
	sh(t, steps(t, "Removing"))
	want(t, sh(t, "iw late0 info"), "type managed")
	left, _ := try(`pgrep -u cpsd; find /etc /run/cpsd /usr/bin /usr/share/cpsd /usr/lib/systemd/system /sys/class/net -name 'cps*' 2>/dev/null |
		grep -v -e credstore -e NetworkManager`)
	if left != "" {
		t.Errorf("left behind:\n%s", left)
	}
}
