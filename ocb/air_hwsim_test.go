//go:build hwsim

package ocb_test

import (
	"encoding/binary"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/mdlayher/netlink"
	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"cpsd/ocb"
	"cpsd/unit"
)

// exchange checks broadcast and unicast, both ways, at the sizes' limits.
func exchange(t *testing.T, a, b *station, rate unit.Mbps) {
	for _, pair := range [][2]*station{{a, b}, {b, a}} {
		from, to := pair[0], pair[1]
		for _, destination := range [][6]byte{broadcast, to.State().Address} {
			for _, size := range []int{0, 1500, ocb.MaxPayload} {
				before := time.Now()
				got := from.carry(to, frame(destination, from.State().Address, strings.Repeat("x", size)))
				if at := got.At.Time(); got.Rate != rate || got.Signal >= 0 || at.Before(before) || at.After(time.Now()) {
					t.Errorf("%d bytes to %x came at %g Mb/s with %g dBm, %v after they were sent", size, destination, got.Rate, got.Signal, at.Sub(before))
				}
			}
		}
	}
}

func TestFramesCrossAtTheRateSet(t *testing.T) {
	freshRadios(t)
	for _, c := range []struct {
		width unit.MHz
		rate  unit.Mbps
		path  ocb.Path
	}{{10, 6, ocb.PathOCB}, {10, 4.5, ocb.PathInject}, {20, 24, ocb.PathOCB}} {
		t.Run(string(c.path), func(t *testing.T) {
			a := onAir(t, ocb.Config{Interface: "wlan0", Frequency: 5900, Width: c.width, Rate: c.rate, Power: 7.5, Path: c.path})
			b := onAir(t, ocb.Config{Interface: "wlan1", Frequency: 5900, Width: c.width, Rate: c.rate, Power: 7})
			exchange(t, a, b, c.rate)
			wantWords(t, sh(t, "iw dev wlan1 info"), "outside context of a BSS", "txpower 7.00")
			must(t, errors.Join(a.Tend(), b.Tend()))
			if err := a.Send(make([]byte, 15+ocb.MaxPayload)); !errors.Is(err, ocb.ErrFrame) {
				t.Errorf("a frame too long gave %v", err)
			}
		})
	}
}

// A radio without OCB mode, as ath10k is, must serve the kernel's own OCB stations too.
func TestRadioWithoutOCBInjects(t *testing.T) {
	freshRadios(t)
	const newRadio, attrCustomRules, attrTypes = 4, 12, 23
	number := func(n uint32) []byte { return binary.NativeEndian.AppendUint32(nil, n) }
	hwsim(t, newRadio, netlink.Attribute{Type: attrCustomRules, Data: number(0)},
		netlink.Attribute{Type: attrTypes, Data: number(1 << unix.NL80211_IFTYPE_STATION)})
	cfg := config("wlan2")
	cfg.Width = 20
	wantWords(t, finding(t, cfg, "ocb", ocb.Unsupported), "injected")
	a := onAir(t, cfg)
	if got := a.State().Path; got != ocb.PathInject {
		t.Fatalf("the path is %q", got)
	}
	cfg.Interface = "wlan0"
	exchange(t, a, onAir(t, cfg), 6)

	sh(t, "iw wlan1 set type ocb; ip link set wlan1 up; iw wlan1 ocb join 5900 NOHT")
	plain := raw(t, "wlan1", geoNetworking)
	sent := frame(broadcast, a.State().Address, "to a plain station")
	got := make([]byte, 100)
	for range 100 { // it drops the first frame of a new peer
		must(t, errors.Join(a.Send(sent), plain.SetReadDeadline(time.Now().Add(200*time.Millisecond))))
		if n, _, err := plain.ReadFrom(got); err == nil && string(got[:n]) == string(sent) {
			return
		}
	}
	t.Error("a plain OCB station takes no injected frame")
}

func TestOwnEchoIsFilteredAndATwinIsNot(t *testing.T) {
	freshRadios(t)
	a, b := onAir(t, config("wlan0")), onAir(t, config("wlan1"))
	a.reaches(b)
	a.carry(b, frame(b.State().Address, a.State().Address, "injected"))
	b.carry(a, frame(broadcast, a.State().Address, "under your address"))
	if s := a.State(); s.Sent != 2 || s.Confirmed != 2 {
		t.Errorf("the state is %+v, want two frames sent and confirmed", s)
	}
}

func TestSendDoesNotAllocate(t *testing.T) {
	freshRadios(t)
	r, err := ocb.Open(config("wlan0"))
	must(t, err)
	defer func() { must(t, r.Close()) }()
	must(t, r.Tend())
	for _, to := range [][6]byte{broadcast, {2, 0, 0, 0, 9, 0}} {
		f := frame(to, r.State().Address, "x")
		if n := testing.AllocsPerRun(50, func() { must(t, r.Send(f)) }); n != 0 {
			t.Errorf("%g allocations for a frame to %x", n, to)
		}
	}
}

// intrude writes to an interface as a program on the host would, with and without its queue.
func intrude(t *testing.T, name string, packetBytes []byte) {
	for bypass := range 2 {
		conn := raw(t, name, 0)
		control, err := conn.SyscallConn()
		must(t, err)
		must(t, control.Control(func(fd uintptr) {
			must(t, unix.SetsockoptInt(int(fd), unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, bypass))
		}))
		_, _ = conn.WriteTo(packetBytes, &packet.Addr{HardwareAddr: broadcast[:]}) // it may well be refused
	}
}

func TestOnlyWeSend(t *testing.T) {
	freshRadios(t)
	b := onAir(t, config("wlan1"))
	a := onAir(t, config("wlan0"))
	if leak := a.State().Leak; leak != "" {
		t.Fatal(leak)
	}
	injected, _, err := a.Encode(nil, frame(b.State().Address, a.State().Address, "through the monitor"))
	must(t, err)
	intrudeAll := func() {
		intrude(t, "wlan0", frame(broadcast, a.State().Address, "through the interface"))
		intrude(t, monitorOf(t, "wlan0"), injected)
	}
	sh(t, "ip addr add 192.0.2.1/24 dev wlan0; ping -c1 -W1 192.0.2.2 || true; ping -c1 -W1 ff02::1%wlan0 || true")
	intrudeAll()
	a.reaches(b)

	// With netfilter gone the intruders that bypass the queue get out, so they were real.
	sh(t, "nft flush ruleset")
	intrudeAll()
	for _, want := range []string{"interface", "monitor"} {
		select {
		case f := <-b.frames:
			wantWords(t, string(f.Ethernet), want)
		case <-time.After(timeout):
			t.Fatalf("the test cannot send through the %s", want)
		}
	}
	for end := time.Now().Add(timeout); !strings.Contains(sh(t, "nft list ruleset"), "cpsd-wlan0") && time.Now().Before(end); {
		must(t, a.Tend())
	}
	intrudeAll()
	a.reaches(b)
}

func TestHostGetsNothingFromTheRadioItself(t *testing.T) {
	freshRadios(t)
	a, b := onAir(t, config("wlan0")), onAir(t, config("wlan1"))
	application := raw(t, "", geoNetworking)
	arrives := func() bool {
		for range 5 { // the OCB interface drops the first of a new peer
			a.reaches(b)
			time.Sleep(20 * time.Millisecond)
		}
		must(t, application.SetReadDeadline(time.Now().Add(time.Second)))
		_, _, err := application.ReadFrom(make([]byte, 100))
		return !errors.Is(err, os.ErrDeadlineExceeded)
	}
	if arrives() {
		t.Error("a frame reached the host past Receive")
	}
	sh(t, "nft flush ruleset")
	if !arrives() {
		t.Error("the test sees no frame even without the fence")
	}
}
