package ocb

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cpsd/ocb/internal/nl80211"
)

// TestChecksOfCards covers the drivers that hwsim cannot stand in for.
func TestChecksOfCards(t *testing.T) {
	channels := []nl80211.Channel{
		{Frequency: 5180, MaxPower: 20}, {Frequency: 5200, NoIR: true}, {Frequency: 5260, Radar: true},
		{Frequency: 5825, No20MHz: true, MaxPower: 14}, {Frequency: 5865, Disabled: true},
	}
	card := func(driver string, ocb, tenMHz, raw bool) abilities {
		return abilities{nl80211.Wiphy{OCB: ocb, Monitor: true, TenMHz: tenMHz, Channels: channels}, driver, "DE", raw, 0, kernel{6, 1}}
	}
	ath9k, htc := card("ath9k", true, true, false), card("ath9k_htc", true, false, false)
	ath10k, raw := card("ath10k_pci", false, false, false), card("ath10k_pci", false, false, true)
	world := ath9k
	world.country = "99"
	wide := Config{Frequency: 5180, Width: 20}
	for name, c := range map[string]struct {
		card  abilities
		cfg   Config
		cause Cause
		words string
	}{
		"ath9k":              {ath9k, Config{Frequency: 5180, Width: 10}, "", ""},
		"stock ath9k at 5.9": {ath9k, Config{Frequency: 5900, Width: 10}, Unsupported, "no channel at 5900 MHz: allowed now: 5180, 5825 MHz"},
		"passive":            {ath9k, Config{Frequency: 5200, Width: 10}, Forbidden, "DE forbids sending on 5200 MHz (the channel is for listening only)"},
		"the card's rules":   {world, Config{Frequency: 5200, Width: 10}, Forbidden, "can only narrow"},
		"wide ath9k":         {ath9k, wide, "", "backs off"},
		"wide ath9k injects": {ath9k, Config{Frequency: 5180, Width: 20, Path: PathInject}, "", ""},
		"radar":              {ath9k, Config{Frequency: 5260, Width: 10}, Forbidden, "radar"},
		"too wide":           {ath9k, Config{Frequency: 5825, Width: 20}, Forbidden, "width of 20 MHz"},
		"disabled":           {ath9k, Config{Frequency: 5865, Width: 10}, Forbidden, "disabled"},
		"too loud":           {ath9k, Config{Frequency: 5825, Width: 10, Power: 18}, "", "to 11 dBm"},
		"too loud at 10 MHz": {ath9k, Config{Frequency: 5180, Width: 10, Power: 18}, "", "to 17 dBm"},
		"too loud at 20 MHz": {ath9k, Config{Frequency: 5180, Width: 20, Power: 21}, "", "to 20 dBm"},
		"ath9k_htc":          {htc, wide, Unsupported, "ath9k_htc claims OCB mode and lacks it"},
		"ath9k_htc injects":  {htc, Config{Frequency: 5180, Width: 20, Path: PathInject}, "", "selftest"},
		"ath10k":             {ath10k, wide, Unsupported, "frame_mode=0"},
		"raw ath10k":         {raw, wide, "", "injected"},
		"narrow ath10k":      {raw, Config{Frequency: 5180, Width: 10}, Unsupported, "no 10 MHz"},
		"ath10k made to OCB": {raw, Config{Frequency: 5180, Width: 20, Path: PathOCB}, Unsupported, "no OCB mode"},
	} {
		findings := c.card.check(c.cfg)
		var cause Cause
		if p := firstFailure(findings); p != nil {
			cause = p.Cause
		}
		var problems []string
		for _, f := range findings {
			if f.Problem != nil {
				problems = append(problems, f.Problem.Error()+"\n")
			}
		}
		said := strings.Join(problems, "")
		if cause != c.cause || !strings.Contains(said, c.words) || (c.words == "") != (said == "") {
			t.Errorf("%s: the cause is %q, want %q with %q in:\n%s", name, cause, c.cause, c.words, said)
		}
	}
}

func TestOnlyAth9kHoldsFramesBack(t *testing.T) {
	for name, c := range map[string]struct {
		card abilities
		want time.Duration
	}{
		"AR9280":  {abilities{driver: "ath9k", chip: 0x2a}, 250 * time.Microsecond},
		"AR9380":  {abilities{driver: "ath9k", chip: 0x30}, 500 * time.Microsecond},
		"AR9344":  {abilities{driver: "ath9k"}, 500 * time.Microsecond},
		"QCA988X": {abilities{driver: "ath10k_pci", chip: 0x3c}, 0},
	} {
		if got := c.card.receiveDelay(); got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestHoldersAreKnownByTheirTraces(t *testing.T) {
	const state = "run/NetworkManager/devices/3"
	for name, c := range map[string]struct {
		files map[string]string
		want  string
	}{
		"managed":       {map[string]string{"proc/7/comm": "NetworkManager\n", state: "[device]\nmanaged=true\n"}, "NetworkManager"},
		"unmanaged":     {map[string]string{"proc/7/comm": "NetworkManager\n", state: "[device]\n"}, ""},
		"stopped":       {map[string]string{state: "[device]\nmanaged=true\n"}, ""},
		"by argument":   {map[string]string{"proc/7/comm": "wpa_supplicant\n", "proc/7/cmdline": "wpa_supplicant\x00-iwlan1\x00"}, "wpa_supplicant"},
		"another card":  {map[string]string{"proc/7/comm": "wpa_supplicant\n", "proc/7/cmdline": "wpa_supplicant\x00-i\x00wlan10\x00"}, ""},
		"by its socket": {map[string]string{"proc/thread-self/net/unix": "0: 2 0 0 2 1 9 /var/run/hostapd/wlan1\n"}, "hostapd"},
	} {
		root := t.TempDir()
		for path, text := range c.files {
			path = filepath.Join(root, path)
			if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		got := ""
		if p := system(root).holder(nl80211.Interface{Index: 3, Name: "wlan1"}); p != nil {
			got, _, _ = strings.Cut(p.Detail, " ")
		}
		if got != c.want {
			t.Errorf("%s: the holder is %q, want %q", name, got, c.want)
		}
	}
}

func TestSettingsSavedByAnEarlierVersionStayReadable(t *testing.T) {
	const frozen = "cpsd/1 was type=11 up=true mtu=1400 frequency=5890 width=10 power=23 address=020000000a00;roof; left"
	want := savedSettings{nl80211.OCB, true, 1400, nl80211.Tuning{Frequency: 5890, Width: 10}, 23, [6]byte{2, 0, 0, 0, 10, 0}, "roof; left"}
	if got, ok := parseSaved(frozen); !ok || got != want || want.String() != frozen {
		t.Errorf("read %+v, and wrote %q", got, want)
	}
	if _, ok := parseSaved("roof; left"); ok {
		t.Error("a user's alias was taken for notes")
	}
}

func FuzzSavedSettings(f *testing.F) {
	f.Add(savedSettings{kind: nl80211.OCB, mtu: 1500, alias: "roof"}.String())
	f.Fuzz(func(t *testing.T, alias string) {
		o, ok := parseSaved(alias)
		if text := o.String(); ok && len(text) < maxAlias {
			if again, ok := parseSaved(text); !ok || again.String() != text {
				t.Errorf("%q became %q", text, again)
			}
		}
	})
}

func TestStallNeedsUnconfirmedFramesOverTime(t *testing.T) {
	for name, c := range map[string]struct {
		path Path
		pace time.Duration
		at   func(call uint64) counts
		want bool
	}{
		"silent card":                   {PathInject, time.Second, func(n uint64) counts { return counts{sent: n} }, true},
		"answering card":                {PathInject, time.Second, func(n uint64) counts { return counts{echoes: n / 2, sent: n} }, false},
		"idle, or encoded but not sent": {PathInject, time.Second, func(uint64) counts { return counts{} }, false},
		"answers overrun":               {PathInject, time.Second, func(n uint64) counts { return counts{overruns: n, sent: n} }, false},
		"a short delay":                 {PathInject, time.Millisecond, func(n uint64) counts { return counts{sent: n} }, false},
		// In OCB mode ath9k gives no echo.
		"ath9k":                      {PathOCB, time.Second, func(n uint64) counts { return counts{sent: n} }, false},
		"saturated ath9k":            {PathOCB, time.Second, func(n uint64) counts { return counts{sent: 400 * n, held: 2304 * int(n)} }, false},
		"hung ath9k":                 {PathOCB, time.Second, func(n uint64) counts { return counts{sent: n, held: 768 * int(n)} }, true},
		"hung, with its socket full": {PathOCB, time.Second, func(n uint64) counts { return counts{sent: 92 * min(n, 1), held: 212_000 * int(min(n, 1))} }, true},
	} {
		w := stallWatch{path: c.path}
		for n := range 10 {
			w.observe(time.Unix(0, 0).Add(time.Duration(n)*c.pace), c.at(uint64(n)))
		}
		if w.stalled != c.want {
			t.Errorf("%s: stalled is %t", name, w.stalled)
		}
	}
}
