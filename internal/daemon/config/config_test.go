package config

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/cps"
	"cpsd/ocb"
)

const minimal = "interface = \"wlan0\"\nfrequency = 5900\n"

func read(t *testing.T, source string) Config {
	t.Helper()
	c, err := Read("test.toml", strings.NewReader(source))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func frozen(t *testing.T) (Config, string) {
	t.Helper()
	source, err := os.ReadFile("testdata/version1.toml")
	if err != nil {
		t.Fatal(err)
	}
	return read(t, string(source)), string(source)
}

func TestDefaultFileShowsEveryKeyAtItsDefault(t *testing.T) {
	uncommented := regexp.MustCompile(`(?m)^#(\w)`).ReplaceAllString(DefaultFile, "$1")
	for _, source := range []string{DefaultFile, uncommented, minimal} {
		if diff := cmp.Diff(Default(), read(t, source)); diff != "" {
			t.Error(diff)
		}
	}
	entries, _ := parse([]byte(uncommented))
	for _, s := range new(Config).settings() {
		if !slices.ContainsFunc(entries, func(e entry) bool { return e.key == s.key }) {
			t.Errorf("the default file lacks %s", s.key)
		}
	}
}

func TestVersion1StaysReadable(t *testing.T) {
	c, source := frozen(t)
	printed := strings.Split(c.TOML(), "\n")
	for line := range strings.SplitSeq(source, "\n") {
		if !strings.HasPrefix(line, "#") && !slices.Contains(printed, line) {
			t.Errorf("%s is not in effect", line)
		}
	}
	want := cps.DefaultConfig()
	want.Requirement, want.Election, want.Slot = cps.Requirement{Target: 0.95, Range: 200.5}, cps.ONAMA, 1250*time.Microsecond
	want.Frequency, want.Width, want.Rate, want.ControlRadio = 5180, 20, 12, true
	want.Access, want.Coast, want.ClockTolerance = cps.AccessNeeded, 10*time.Second, time.Millisecond
	if diff := cmp.Diff(want, c.Core()); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]ocb.Config{
		{Interface: "wlp2s0", Frequency: 5180, Width: 20, Rate: 12, Power: 10.5, Path: ocb.PathInject},
		{Interface: "wlp3s0", Frequency: 5220, Width: 20, Rate: 12, Power: 10.5, Path: ocb.PathInject},
	}, c.Radios()); diff != "" {
		t.Error(diff)
	}
}

func TestOtherSpellingsMeanTheSame(t *testing.T) {
	want := read(t, minimal+"[clock]\noffset = \"250us\"")
	for _, source := range []string{
		minimal + `clock.offset = "250us"`,
		minimal + `clock = {offset = '0.25 ms'}`,
		"\ufeff" + strings.ReplaceAll(minimal, "\n", "\r\n") + "[clock] # Zürich\r\n\"offset\" = \"250µs\"\r\n",
		minimal + "[clock] # Z\xfcrich\noffset = \"250\xb5s\"",
	} {
		if diff := cmp.Diff(want, read(t, source)); diff != "" {
			t.Errorf("%q: %s", source, diff)
		}
	}
}

func TestFaultsNameLineKeyAndCure(t *testing.T) {
	for _, c := range []struct {
		added     string
		line      int
		key, cure string
	}{
		{`frequncy = 5900`, 3, "frequncy", `did you mean "frequency"?`},
		{`MAC = "cps"`, 3, "MAC", `did you mean "mac"?`},
		{`target = 0.9`, 3, "target", `did you mean "target" under [schedule]?`},
		{"[log]\n\nmac = \"csma\"", 5, "log.mac", "at the top"},
		{"[position]\nlat = 48.1", 4, "position.lat", `did you mean "fixed"?`},
		{"[shedule]", 3, "shedule", "did you mean [schedule]?"},
		{"[engine]", 3, "engine", "default-config"},
		{"[[radio]]", 3, "radio", "single brackets"},
		{`tap = "cps1"`, 3, "tap", `"name" under [tap]`},
		{`"clock.trust" = true`, 3, `"clock.trust"`, "no such key"},
		{`colour = "red"`, 3, "colour", "default-config"},
		{`frequency = 5180`, 3, "frequency", "keep one"},
		{`mac = csma`, 3, "mac", `"quotes"`},
		{`mac = “csma”`, 3, "mac", "curly"},
		{"mac =\u00a0\"csma\"", 3, "mac", "non-breaking"},
		{"\u00a0\u00a0mac = \"csma\"", 3, "mac", "non-breaking"},
		{`mac = "tdma"`, 3, "mac", `choose "cps" or "csma"`},
		{`schedule.target = 90`, 3, "schedule.target", "from 0.5 to 0.99"},
		{`schedule.target = 0,9`, 3, "schedule.target", "a point"},
		{`schedule.target = nan`, 3, "schedule.target", "from 0.5 to 0.99"},
		{`schedule.range = "150 m"`, 3, "schedule.range", "no quotes"},
		{`schedule.slot = 2.5`, 3, "schedule.slot", "its unit"},
		{`schedule.slot = "2500.5us"`, 3, "schedule.slot", "whole microseconds"},
		{`schedule.slot = "500us"`, 3, "schedule.slot", "holds no frame"},
		{`radio.width = 15`, 3, "radio.width", "10 or 20"},
		{"[radio]\nwidth = 20\nrate = 4.5", 5, "radio.rate", "choose one of"},
		{`radio.control_interface = "wlan1"`, 3, "radio.control_interface", "control_frequency"},
		{`radio.control_interface = "wlan0"`, 3, "radio.control_interface", "second radio"},
		{`radio.control_frequency = 5860`, 3, "radio.control_frequency", "control_interface"},
		{"[radio]\ncontrol_interface = \"wlan1\"\ncontrol_frequency = 5905", 5, "radio.control_frequency", "overlaps"},
		{`tap.name = "wlan0"`, 3, "tap.name", "another name"},
		{`tap.name = "cps%d"`, 3, "tap.name", "interface's name"},
		{`queue.length = 1.5`, 3, "queue.length", "whole number"},
		{`clock.trust = "yes"`, 3, "clock.trust", "true or false"},
		{`position.fixed = [151.2, -33.8]`, 3, "position.fixed", "[latitude, longitude]"},
		{`position.gpsd = "localhost"`, 3, "position.gpsd", "HOST:PORT"},
		{"position.device = \"/dev/r\xe9cepteur\"", 3, "position.device", "UTF-8"},
		{`position.device = "\u001b[2J"`, 3, "position.device", "cannot be printed"},
		{`control.socket = "@cpsd"`, 3, "control.socket", "path of a file"},
		{"version = 2\nnovelty = true", 3, "version", "upgrade"},
	} {
		_, err := Read("test.toml", strings.NewReader(minimal+c.added))
		fault, ok := errors.AsType[*Error](err)
		if !ok || fault.Line != c.line || fault.Key != c.key || !strings.Contains(err.Error(), c.cure) ||
			!strings.HasPrefix(err.Error(), "test.toml, line "+strconv.Itoa(c.line)+": "+c.key+": ") {
			t.Errorf("%q: %v", c.added, err)
		}
	}
}

func TestFaultsOfTheWholeFile(t *testing.T) {
	for source, want := range map[string]string{
		"":                                   "frequency: it is not set",
		"frequency = 5900":                   "interface: it is not set",
		"interface = 'w'\nfrequency = 5.9":   "MHz",
		"```toml\n" + minimal + "```":        "Markdown",
		minimal + "a = 1\nb = 2":             "line 4: b",
		strings.Repeat("#", maxFileBytes+1):  "too long",
		"a = " + strings.Repeat("[", 60_000): "line 1",
		strings.Repeat("a.", 3000) + "a= 1":  "line 1",
	} {
		_, err := Read("test.toml", strings.NewReader(source))
		if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 600 {
			t.Errorf("%.40q: %.700v", source, err)
		}
	}
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent")} {
		if _, err := Load(path); !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestReload(t *testing.T) {
	running := Default()
	next, _ := frozen(t)
	now, changed, needRestart := running.Reload(next)
	want := []string{
		"fallback", "schedule.target", "schedule.range", "clock.max_error", "clock.trust", "clock.offset",
		"queue.length", "queue.max_age", "queue.replace", "security.key_file", "log.level",
	}
	if diff := cmp.Diff(want, changed); diff != "" {
		t.Error(diff)
	}
	if _, again, still := now.Reload(next); again != nil || !slices.Equal(still, needRestart) || !slices.Contains(still, "position.fixed") {
		t.Errorf("a second reload changes %v, and leaves %v", again, still)
	}
	if now.Schedule.Target != 0.95 || now.Frequency != 5900 || !cmp.Equal(running, Default()) {
		t.Errorf("now %+v, and before %+v", now, running)
	}

	moved := next
	moved.Position.Fixed = &cps.Position{Lat: 1, Lon: 2}
	if now, _, _ := next.Reload(moved); *now.Position.Fixed != *moved.Position.Fixed {
		t.Error("a reload does not move a fixed node")
	}
	if now, _, _ := next.Reload(running); now.Position.Fixed == nil {
		t.Error("a reload takes a fixed node's position away")
	}
}

func FuzzRead(f *testing.F) {
	c := Default()
	for _, seed := range []string{c.TOML(), minimal + "clock = {trust = true}\n[position]\nfixed = [1, -0.5]", "[[a]]\nb.'c' = 1979-05-27"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		c, err := Read("fuzz.toml", strings.NewReader(source))
		if err != nil {
			if !errors.As(err, new(*Error)) || strings.ContainsFunc(err.Error(), func(r rune) bool { return r != '\n' && !strconv.IsPrint(r) }) {
				t.Fatalf("%q", err)
			}
			return
		}
		if diff := cmp.Diff(c, read(t, c.TOML())); diff != "" {
			t.Fatalf("what is printed reads differently: %s", diff)
		}
	})
}
