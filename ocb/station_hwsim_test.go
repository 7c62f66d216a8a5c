//go:build hwsim

package ocb_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"github.com/mdlayher/packet"

	"cpsd/ocb"
)

const (
	geoNetworking = 0x8947
	timeout       = 30 * time.Second
	// holdVariable makes the test binary a process that takes a radio and waits to be killed.
	holdVariable = "OCB_TEST_HOLD"
)

var broadcast = [6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

func TestMain(m *testing.M) {
	name := os.Getenv(holdVariable)
	if name == "" {
		os.Exit(m.Run())
	}
	r, err := ocb.Open(config(name))
	if err == nil {
		err = r.Tend()
	}
	fmt.Println(err)
	time.Sleep(time.Hour)
	_ = r.Close()
}

func config(name string) ocb.Config {
	return ocb.Config{Interface: name, Frequency: 5900, Width: 10, Rate: 6, Power: 18}
}

func sh(t *testing.T, script string) string {
	t.Helper()
	out, err := exec.Command("sh", "-ec", script).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const loadRadios = "modprobe mac80211_hwsim radios=2 regtest=5"

// freshRadios gives the test an untouched wlan0 and wlan1, on hwsim's own lossless medium.
func freshRadios(t *testing.T) { sh(t, "rmmod mac80211_hwsim; "+loadRadios) }

// hwsim sends a command to the simulator, over a socket that lasts as long as the test.
func hwsim(t *testing.T, command uint8, attributes ...netlink.Attribute) *genetlink.Conn {
	conn, err := genetlink.Dial(nil)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	family, err := conn.GetFamily("MAC80211_HWSIM")
	must(t, err)
	data, err := netlink.MarshalAttributes(attributes)
	must(t, err)
	// The command has been carried out when Send returns. Its answer is left unread.
	_, err = conn.Send(genetlink.Message{Header: genetlink.Header{Command: command}, Data: data}, family.ID, netlink.Request)
	must(t, err)
	return conn
}

// A station is a Radio whose frames are being received.
type station struct {
	*ocb.Radio
	t      *testing.T
	frames chan ocb.Frame
}

func open(t *testing.T, cfg ocb.Config) *station {
	r, err := ocb.Open(cfg)
	must(t, err)
	s, ended := &station{r, t, make(chan ocb.Frame, 1000)}, make(chan error)
	go func() {
		for {
			f, err := r.Receive(make([]byte, ocb.BufferSize))
			if err != nil {
				ended <- err
				return
			}
			s.frames <- f
		}
	}()
	t.Cleanup(func() {
		must(t, r.Close())
		if err := <-ended; !errors.Is(err, net.ErrClosed) {
			t.Errorf("Receive ended with %v", err)
		}
	})
	return s
}

func onAir(t *testing.T, cfg ocb.Config) *station {
	t.Helper()
	s := open(t, cfg)
	must(t, s.Tend())
	return s
}

// await tends the radio until it gives the cause, or none, and returns its words.
func (s *station) await(want ocb.Cause, meanwhile ...func()) string {
	s.t.Helper()
	var err error
	for end := time.Now().Add(timeout); time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
		err = s.Tend()
		p, _ := errors.AsType[*ocb.Problem](err)
		switch {
		case p == nil && want == "":
			return ""
		case p != nil && p.Cause == want:
			s.t.Log(p)
			return p.Error()
		case p != nil && p.Fatal():
			s.t.Fatalf("a fatal %s: %v", p.Cause, p)
		}
		for _, f := range meanwhile {
			f()
		}
	}
	s.t.Fatalf("the radio says %v, want the cause %q", err, want)
	return ""
}

func frame(to, from [6]byte, payload string) []byte {
	return append(binary.BigEndian.AppendUint16(append(to[:], from[:]...), geoNetworking), payload...)
}

// carry sends a frame, which must be the very next that the other station gets.
func (s *station) carry(other *station, ethernet []byte) ocb.Frame {
	s.t.Helper()
	must(s.t, s.Send(ethernet))
	select {
	case got := <-other.frames:
		if !bytes.Equal(got.Ethernet, ethernet) {
			s.t.Fatalf("received %.80x, want %.80x", got.Ethernet, ethernet)
		}
		return got
	case <-time.After(timeout):
		s.t.Fatalf("%.80x never arrived", ethernet)
		return ocb.Frame{}
	}
}

func (s *station) reaches(other *station) {
	s.t.Helper()
	s.carry(other, frame(broadcast, s.State().Address, time.Now().String()))
}

func raw(t *testing.T, name string, etherType int) *packet.Conn {
	i := &net.Interface{} // all of them
	if name != "" {
		var err error
		i, err = net.InterfaceByName(name)
		must(t, err)
	}
	conn, err := packet.Listen(i, packet.Raw, etherType, nil)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func monitorOf(t *testing.T, name string) string {
	return "cpsmon" + strings.TrimSpace(sh(t, "cat /sys/class/net/"+name+"/phy80211/index"))
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, w := range words {
		if !strings.Contains(text, w) {
			t.Errorf("no %q in %q", w, text)
		}
	}
}

// finding returns the words of one of Inspect's checks, which must have the cause.
func finding(t *testing.T, cfg ocb.Config, check string, want ocb.Cause) string {
	t.Helper()
	all := ocb.Inspect(cfg)
	for _, f := range all {
		if f.Check == check && f.Problem != nil && f.Problem.Cause == want {
			return f.Problem.Error()
		}
	}
	t.Fatalf("Inspect finds no %s under %s: %+v", want, check, all)
	return ""
}
