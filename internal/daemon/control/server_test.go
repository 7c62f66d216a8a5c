package control_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/control/controltest"
)

func connect(t *testing.T, socket string) net.Conn {
	t.Helper()
	conn, err := net.Dial("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	return conn
}

func TestReportsArriveWhole(t *testing.T) {
	client := control.Client{Socket: controltest.New(t).Socket}
	var got controltest.Reports
	var errs [4]error
	got.Status, errs[0] = client.Status(t.Context())
	got.Neighbors, errs[1] = client.Neighbors(t.Context())
	got.Links, errs[2] = client.Links(t.Context())
	got.Slots, errs[3] = client.Slots(t.Context())
	if diff := cmp.Diff(controltest.Sample(), got); diff != "" {
		t.Error(errors.Join(errs[:]...), diff)
	}
}

// The frozen transcript is of version 1. Today's answers may add fields, and must keep these.
func TestVersion1IsStillSpoken(t *testing.T) {
	transcript, err := os.ReadFile("testdata/version1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	conn := connect(t, controltest.New(t).Socket)
	frozen, answers := json.NewDecoder(strings.NewReader(string(transcript))), json.NewDecoder(conn)
	added := cmp.FilterPath(func(p cmp.Path) bool {
		was, _ := p.Last().Values()
		_, isField := p.Last().(cmp.MapIndex)
		return isField && !was.IsValid()
	}, cmp.Ignore())
	for range 4 {
		var request json.RawMessage
		var want, got any
		err := errors.Join(frozen.Decode(&request), frozen.Decode(&want), json.NewEncoder(conn).Encode(request), answers.Decode(&got))
		if diff := cmp.Diff(want, got, added); err != nil || diff != "" {
			t.Errorf("%s: %v %s", request, err, diff)
		}
	}
}

func TestBadRequestsAreAnswered(t *testing.T) {
	conn := connect(t, controltest.New(t).Socket)
	answers := bufio.NewReader(conn)
	for _, c := range [][2]string{
		{"status", "send a line such as"},
		{`{"version":2,"query":"status"}`, "speaks version 1"},
		{`{"version":1,"query":"weather"}`, "ask for status"},
		{"\r\n" + `{"version":1,"query":"slots","novelty":1}` + "\r", `"result"`},
		{strings.Repeat(" ", 5000), "at most 1024 bytes"},
	} {
		_, _ = io.WriteString(conn, c[0]+"\n")
		if answer, err := answers.ReadString('\n'); !strings.Contains(answer, c[1]) {
			t.Errorf("%.40q: %q, %v", c[0], answer, err)
		}
	}
}

func TestClientsThatNeverReadHoldNothing(t *testing.T) {
	daemon := controltest.New(t)
	daemon.Set(func(r *controltest.Reports) { r.Status.Version = strings.Repeat("more than a socket holds ", 20_000) })
	idle := connect(t, daemon.Socket)
	for range 40 {
		_, _ = io.WriteString(connect(t, daemon.Socket), `{"version":1,"query":"status"}`+"\n")
	}
	if _, err := (control.Client{Socket: daemon.Socket}).Links(t.Context()); err != nil {
		t.Error(err)
	}
	if _, err := idle.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the longest idle client was not displaced: %v", err)
	}
	daemon.Stop() // it would hang, were the writers left waiting
}

func TestSocketIsForOwnerAndGroupOnly(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0))
	info, err := os.Stat(controltest.New(t).Socket)
	if err != nil || info.Mode().Perm() != 0o660 {
		t.Errorf("%v, %v", info.Mode(), err)
	}
	if _, err := control.Listen(filepath.Join(t.TempDir(), "s"), "no-such-group"); err == nil || !strings.Contains(err.Error(), "control.group") {
		t.Errorf("with an unknown group: %v", err)
	}
}

func TestOnlyAStaleSocketIsReplaced(t *testing.T) {
	daemon := controltest.New(t)
	client := control.Client{Socket: daemon.Socket}
	if _, err := control.Listen(daemon.Socket, ""); !errors.Is(err, control.ErrInUse) {
		t.Errorf("beside a live daemon: %v", err)
	}
	if _, err := client.Status(t.Context()); err != nil {
		t.Errorf("the first daemon was disturbed: %v", err)
	}

	daemon.Stop()
	dead, err := net.ListenUnix("unix", &net.UnixAddr{Name: daemon.Socket})
	if err != nil {
		t.Fatal(err)
	}
	dead.SetUnlinkOnClose(false)
	dead.Close()
	if _, err := client.Status(t.Context()); !errors.Is(err, control.ErrNoDaemon) {
		t.Errorf("on a stale socket: %v", err)
	}
	daemon.Start(t)
	if _, err := client.Status(t.Context()); err != nil {
		t.Error(err)
	}

	notes := filepath.Join(t.TempDir(), "notes")
	_ = os.WriteFile(notes, []byte("precious"), 0o600)
	_, err = control.Listen(notes, "")
	if left, _ := os.ReadFile(notes); err == nil || string(left) != "precious" {
		t.Errorf("over a file: %v, leaving %q", err, left)
	}
}
