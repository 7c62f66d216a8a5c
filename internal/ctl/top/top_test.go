package top

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gdamore/tcell/v2"
	"pgregory.net/rapid"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/control/controltest"
)

// The test binary stands in for cpsctl inside the terminal.
func TestMain(m *testing.M) {
	if socket := os.Getenv("TOP_TEST_SOCKET"); socket != "" {
		fmt.Println("ended:", Run(context.Background(), control.Client{Socket: socket}, 50*time.Millisecond))
		return
	}
	m.Run()
}

func TestInARealTerminal(t *testing.T) {
	daemon := controltest.New(t)
	tmux := func(args ...string) string {
		t.Helper()
		own := []string{"-u", "-f", os.DevNull, "-S", filepath.Join(filepath.Dir(daemon.Socket), "tmux")}
		out, err := exec.Command("tmux", append(own, args...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("tmux %v: %v\n%s", args, err, out)
		}
		return string(out)
	}
	var screen string
	see := func(patterns ...string) {
		t.Helper()
		for _, pattern := range patterns {
			controltest.Await(t, pattern, func() bool {
				screen = tmux("capture-pane", "-p", "-e")
				return regexp.MustCompile(pattern).MatchString(screen)
			})
		}
	}
	tmux("new-session", "-d", "-x", "80", "-y", "24", "-e", "LC_ALL=C.UTF-8", "-e", "TOP_TEST_SOCKET="+daemon.Socket,
		"sh", "-c", `"$0"; stty -a | grep -o ' -*echo '; exec sleep 120`, os.Args[0])
	defer func() {
		if tmux("kill-server"); t.Failed() {
			t.Log(screen)
		}
	}()

	const red, green, yellow = `\x1b\[31m`, `\x1b\[32m`, `\x1b\[33m`
	see(red+`.*2 links BELOW TARGET`, green+`.*#`, `N up`, `@`, red+`.*!`, `q quits`,
		green+`.*02:00:00:00:01:00 +40 m +99.5% +met`, yellow+`.*too few frames to know`, red+`(?s:.)*02:00:00:00:03:00.* BELOW`)
	see(`access: in slots, since`, `625 µs of 2.5 ms each`)

	daemon.Set(func(r *controltest.Reports) {
		r.Status.State, r.Status.Problems = control.Silent, []control.Problem{{Detail: "no fix from \x1b]2;owned\a", Cure: "look up"}}
	})
	see(`NOT SENDING`, `no fix from \\x1b\]2;owned`, `To do: look up`)
	daemon.Stop()
	see(`not running`)
	daemon.Start(t)
	tmux("resize-window", "-x", "130", "-y", "40")
	see(`(?m)^(.*\n){39}.*q quits`, `─{50}`)
	tmux("send-keys", "q")
	see(`ended: <nil>\n echo`)
}

func TestAnySizeShowsTheStateAndTheWorstLink(t *testing.T) {
	sample := controltest.Sample()
	s := &snapshot{status: sample.Status, neighbors: sample.Neighbors, links: sample.Links, slots: sample.Slots}
	for range 200 {
		s.links.Links = append([]control.Link{{From: "crowd", Verdict: cps.Met}}, s.links.Links...)
	}
	screen := tcell.NewSimulationScreen("UTF-8")
	if err := screen.Init(); err != nil {
		t.Fatal(err)
	}
	defer screen.Fini()
	rapid.Check(t, func(t *rapid.T) {
		width, height := rapid.IntRange(0, 200).Draw(t, "width"), rapid.IntRange(0, 60).Draw(t, "height")
		screen.SetSize(width, height)
		draw(screen, s)
		screen.Show()
		cells, _, _ := screen.GetContents()
		var text strings.Builder
		for _, c := range cells {
			text.Write(c.Bytes)
		}
		for _, want := range []string{"BELOW TARGET", "UNATTAINABLE", " more"} {
			if width >= 60 && height >= 16 && !strings.Contains(text.String(), want) {
				t.Fatalf("%q is not shown", want)
			}
		}
	})
}

// shown returns the rows of the screen, joined by single spaces.
func shown(t *testing.T, s *snapshot, width, height int) string {
	screen := tcell.NewSimulationScreen("UTF-8")
	if err := screen.Init(); err != nil {
		t.Fatal(err)
	}
	defer screen.Fini()
	screen.SetSize(width, height)
	draw(screen, s)
	screen.Show()
	cells, _, _ := screen.GetContents()
	var text strings.Builder
	for i, c := range cells {
		if text.Write(c.Bytes); i%width == width-1 {
			text.WriteByte(' ')
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func TestANarrowScreenCutsNoLine(t *testing.T) {
	sample := controltest.Sample()
	s := &snapshot{status: sample.Status, neighbors: sample.Neighbors, links: sample.Links, slots: sample.Slots}
	s.status.MAC, s.status.Frames.Sent, s.status.Frames.Received = "csma", 123_456_789, 9_876_543_210
	for width := 40; width <= 80; width++ {
		text := shown(t, s, width, 40)
		for _, want := range []string{
			"with no guarantee", "5 vehicles known", "9876543210 received", "mean 4.5 ms, 99% within 10 ms in the last 10 s",
			"120 shown", ". free", "UNATTAINABLE", "@ us",
		} {
			if !strings.Contains(text, want) {
				t.Fatalf("%d columns lack %q: %s", width, want, text)
			}
		}
	}
}

func TestANearNeighbourIsNotHiddenByTheNode(t *testing.T) {
	s := &snapshot{status: controltest.Sample().Status}
	s.links.Links = []control.Link{{From: "near", Verdict: cps.Met}}
	for _, c := range []struct {
		at   control.Neighbor
		want string
	}{{control.Neighbor{}, `@\*`}, {control.Neighbor{East: -2}, `\*@`}, {control.Neighbor{North: 3}, `\* │ .*│ @`}} {
		c.at.Address = "near"
		s.neighbors.Neighbors = []control.Neighbor{c.at}
		if text := shown(t, s, 80, 24); !regexp.MustCompile(c.want).MatchString(text) {
			t.Errorf("%+v: %s", c.at, text)
		}
	}
}
