package ctl

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/google/go-cmp/cmp"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/control/controltest"
)

var update = flag.Bool("update", false, "rewrite the pages in testdata")

func ctl(t *testing.T, wantStatus int, args ...string) (out, errs string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := Main(args, &stdout, &stderr); status != wantStatus {
		t.Errorf("%v: exit status %d, want %d\n%s%s", args, status, wantStatus, &stdout, &stderr)
	}
	return stdout.String(), stderr.String()
}

func contains(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%s", want, text)
		}
	}
}

func noFix(r *controltest.Reports) {
	*r = controltest.Reports{Status: r.Status}
	s := &r.Status
	s.State, s.Reason = control.Silent, "no_fix"
	s.Problems = []control.Problem{{Reason: "no_fix", Detail: "the receiver has no fix", Cure: "give its antenna a view of the sky"}}
	s.Position, s.Lateness, s.QueueDelay = control.Position{Source: "gpsd"}, control.Histogram{}, control.Histogram{}
	s.SetCore(cps.Status{Silence: cps.NoPosition, ClockDissenters: 1, ClockOffset: -1250 * time.Microsecond}, nil,
		[]cps.Stranger{{Address: cps.Address{2, 0, 0, 0, 9, 0}, Reason: cps.OtherSchedule, Detail: "its slot is 5ms, ours is 2.5ms"}})
}

var queries = []string{"status", "neighbors", "links", "slots"}

func TestPagesForPeople(t *testing.T) {
	daemon := controltest.New(t)
	for name, change := range map[string]func(*controltest.Reports){"sending": func(*controltest.Reports) {}, "silent": noFix} {
		daemon.Set(change)
		var got strings.Builder
		for _, query := range queries {
			out, _ := ctl(t, 0, query, "--socket", daemon.Socket)
			got.WriteString("$ cpsctl " + query + "\n" + out)
		}
		path := filepath.Join("testdata", name+".txt")
		if *update {
			_ = os.WriteFile(path, []byte(got.String()), 0o644)
		}
		want, err := os.ReadFile(path)
		if diff := cmp.Diff(string(want), got.String()); diff != "" {
			t.Error(err, diff)
		}
	}
}

func TestStatusSaysHowFramesGoAndWhy(t *testing.T) {
	daemon := controltest.New(t)
	for sending, want := range map[cps.Sending]string{
		cps.SendingOpen:      "at once, since no slots are needed",
		cps.SendingCrowded:   "in slots, since carrier sense",
		cps.SendingFollowing: "in slots, since a vehicle",
		cps.SendingAlways:    `access = "slots"`,
		"":                   "sending in its slots", // an older daemon
	} {
		daemon.Set(func(r *controltest.Reports) { r.Status.Schedule.Sending = sending })
		out, _ := ctl(t, 0, "status", "--socket", daemon.Socket)
		open := sending == cps.SendingOpen
		if contains(t, out, want); strings.Contains(out, "sending at once") != open || strings.Contains(out, "a second held") == open {
			t.Errorf("a node whose sending is %q says:\n%s", sending, out)
		}
	}
}

func TestPlain80211pClaimsNoRequirement(t *testing.T) {
	daemon := controltest.New(t)
	daemon.Set(func(r *controltest.Reports) { r.Status.MAC = "csma" })
	out, _ := ctl(t, 0, "status", "--socket", daemon.Socket)
	if contains(t, out, "with no guarantee", "not measured"); strings.Contains(out, "90%") {
		t.Errorf("it names a target:\n%s", out)
	}
}

func TestOthersTextCannotDriveTheTerminal(t *testing.T) {
	const hostile = "\x1b]0;title\a\u009b2J\x7f\nOK    forged"
	daemon := controltest.New(t)
	daemon.Set(func(r *controltest.Reports) {
		s := &r.Status
		s.State, s.Position.Device, s.Radio.Driver = control.Silent, hostile, hostile
		s.Problems = []control.Problem{{Detail: hostile, Cure: hostile}}
		s.Strangers = []control.Stranger{{Detail: hostile}}
		r.Neighbors.Neighbors[0].Election, r.Links.Links[0].Verdict, r.Slots.Uses[0] = hostile, hostile, hostile
	})
	check := func(texts ...string) {
		t.Helper()
		if text := strings.Join(texts, ""); strings.Contains(text, "\nOK    forged") ||
			strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
			t.Errorf("%q", text)
		}
	}
	for _, query := range queries {
		check(ctl(t, 0, query, "--socket", daemon.Socket))
		check(ctl(t, 0, query, "--json", "--socket", daemon.Socket))
	}
	check(ctl(t, exitFailed, "wait", "--timeout=300ms", "--socket", daemon.Socket))
	check(ctl(t, exitFailed, "doctor", "--config", file(t, standing), "--socket", daemon.Socket))

	out, _ := ctl(t, 0, "status", "--json", "--socket", daemon.Socket)
	var status control.Status
	if err := json.Unmarshal([]byte(out), &status); err != nil || status.Position.Device != hostile {
		t.Errorf("JSON changed the text: %q, %v", status.Position.Device, err)
	}
}

func TestWatchOutlastsARestart(t *testing.T) {
	daemon := controltest.New(t)
	log, out := io.Pipe()
	complaints, errs := io.Pipe()
	exited := make(chan int)
	go func() {
		exited <- Main([]string{"status", "--watch", "--interval=10ms", "--socket", daemon.Socket}, out, errs)
	}()
	states := make(chan control.State, 10_000)
	go func() {
		defer log.Close()
		for lines, s := bufio.NewScanner(log), (control.Status{}); s.State != control.Silent && lines.Scan(); states <- s.State {
			if err := json.Unmarshal(lines.Bytes(), &s); err != nil {
				t.Error(err)
			}
		}
	}()
	<-states
	daemon.Stop()
	for lines := bufio.NewScanner(complaints); lines.Scan() && lines.Text() != "cpsctl: still watching"; {
		contains(t, lines.Text(), daemon.Socket)
	}
	complaints.Close()
	daemon.Set(noFix)
	daemon.Start(t)
	controltest.Await(t, "a line from the new daemon", func() bool { return len(states) > 0 && <-states == control.Silent })
	if status := <-exited; status != exitFailed {
		t.Errorf("with its output closed, it exits %d", status)
	}
	ctl(t, 0, "links", "--watch", "--for=50ms", "--socket", daemon.Socket)
}

func TestWait(t *testing.T) {
	daemon := controltest.New(t)
	_, errs := ctl(t, exitFailed, "wait", "--neighbors=6", "--timeout=1s", "--socket", daemon.Socket)
	contains(t, errs, "knows 5 of the 6")
	daemon.Set(noFix)
	out, errs := ctl(t, exitFailed, "wait", "--json", "--timeout=1s", "--socket", daemon.Socket)
	contains(t, out+errs, `"reason":"no_fix"`, "has no fix; give its antenna")

	daemon.Stop()
	_, errs = ctl(t, exitFailed, "status", "--socket", daemon.Socket)
	contains(t, errs, "not running", "systemctl start")
	done := make(chan struct{})
	go func() {
		defer close(done)
		ctl(t, 0, "wait", "--neighbors=5", "--socket", daemon.Socket)
	}()
	time.Sleep(200 * time.Millisecond)
	daemon.Set(func(*controltest.Reports) {})
	daemon.Start(t)
	<-done
}

const standing = "interface = \"absent0\"\nfrequency = 5900\nposition.fixed = [48, 11]\n"

func file(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cpsd.toml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestConfigCommands(t *testing.T) {
	defaults, _ := ctl(t, 0, "default-config")
	inEffect, _ := ctl(t, 0, "check-config", file(t, defaults))
	contains(t, inEffect, "frequency = 5900\n", "slot = \"2.5ms\"\n")
	out, errs := ctl(t, exitConfig, "check-config", file(t, strings.Replace(defaults, "frequency =", "frequncy =", 1)))
	if contains(t, errs, "line 12: frequncy", `"frequency"`); out != "" {
		t.Errorf("a bad file gave %q", out)
	}
	_, errs = ctl(t, exitConfig, "check-config", file(t, standing+"security.key_file = '"+file(t, "short")+"'"))
	contains(t, errs, "security.key_file", "at least 16")
}

func TestDoctorGradesEachLine(t *testing.T) {
	args := []string{"doctor", "--config", file(t, standing), "--socket", controltest.New(t).Socket}
	out, _ := ctl(t, exitFailed, args...)
	for line := range strings.Lines(out) {
		grade, _, _ := strings.Cut(line, " ")
		if cured := strings.Contains(line, "To do: "); grade != "OK" && (!cured || grade != "WARN" && grade != "FAIL") {
			t.Errorf("%q", line)
		}
	}
	contains(t, out, "\nFAIL  interface ")
	out, _ = ctl(t, exitFailed, append(args, "--json")...)
	contains(t, out, `{"ok":false,"checks":[{"status":"OK","check":"config"`, `{"status":"FAIL","check":"interface"`)
}

func TestGPS(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); !errors.Is(err, net.ErrClosed); conn, err = listener.Accept() {
			_, _ = io.WriteString(conn, `{"class":"TPV","device":"\u001b[2J","mode":2,"lat":1,"lon":0}
{"class":"TPV","device":"\u001b[2J","mode":3,"time":"2006-09-18T10:00:00.250Z","lat":1.5,"lon":-2,"speed":0}
{"class":"TPV","device":"\u001b[2J","mode":3,"time":"2006-09-18T10:00:00.250Z","lat":1.5,"lon":-2,"track":0}
`)
			defer conn.Close()
		}
	}()
	address := listener.Addr().String()
	out, _ := ctl(t, 0, "gps", "--gpsd", address, "--json", "--for=1500ms")
	if want := `{"lat":1,"lon":0}` + "\n" + `{"time":"2006-09-18T10:00:00.25Z","lat":1.5,"lon":-2,"speed":0,"track":0}` + "\n"; out != want {
		t.Errorf("got %s", out)
	}
	out, _ = ctl(t, 0, "gps", "--gpsd", address, "--for=1500ms")
	contains(t, out, "no time", `0.0 m/s    0°  \x1b[2J`)
	_, errs := ctl(t, exitFailed, "gps", "--gpsd", address, "--device=/dev/other", "--for=100ms")
	contains(t, errs, "no fix came", address)
}

func TestMisuse(t *testing.T) {
	socket := controltest.New(t).Socket
	for args, want := range map[string]string{
		"staus":                        `did you mean "status"`,
		"status --for=1s":              "--watch",
		"links --watch --interval=0s":  "at least",
		"top --interval=0s":            "at least",
		"wait --timeout=-1s":           "negative",
		"gps --gpsd=no-port --for=1ms": "HOST:PORT",
	} {
		_, errs := ctl(t, exitUsage, append(strings.Fields(args), "--socket", socket)...)
		contains(t, errs, want)
	}
}
