package gpsd

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

var noon = time.Date(2026, 5, 4, 12, 0, 0, 0, time.UTC)

// tpv returns a report with mode 3, so many seconds after noon.
func tpv(seconds float64, fields string) string {
	at := noon.Add(time.Duration(seconds * float64(time.Second))).Format(time.RFC3339Nano)
	return fmt.Sprintf(`{"class":"TPV","mode":3,"time":%q,%s}`+"\r\n", at, fields)
}

// fixesOf returns the fixes in a stream whose reports come at a given pace.
func fixesOf(stream io.Reader, pinned string, pace time.Duration) []Fix {
	var fixes []Fix
	client, now := NewClient(Config{}), noon
	m := merger{pinned: pinned, yield: func(f Fix) { fixes = append(fixes, f) }}
	_ = readReports(stream, func(r report) {
		now = now.Add(pace)
		client.take(&m, &r, now)
	})
	m.flush()
	return fixes
}

func brief(fixes []Fix) string {
	var words []string
	for _, f := range fixes {
		word := fmt.Sprintf("%s%g,%g", f.Device, f.Lat, f.Lon)
		if !f.Time.IsZero() {
			word += fmt.Sprintf("@%g", f.Time.Sub(noon).Seconds())
		}
		if f.HasSpeed {
			word += fmt.Sprintf("/v%g", f.Speed)
		}
		if f.HasTrack {
			word += fmt.Sprintf("/t%g", f.Track)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func TestReportsBecomeFixes(t *testing.T) {
	const here, there = `"lat":1,"lon":2`, `"lat":3,"lon":4`
	timeless := func(fields string) string { return `{"class":"TPV","mode":2,` + fields + "}\n" }
	for _, c := range []struct{ name, stream, want string }{
		{"merged", tpv(0, here) + tpv(0, here+`,"speed":5`) + tpv(0, `"track":6`) + tpv(0, here) + tpv(1, there), "1,2@0/v5/t6 3,4@1"},
		{"speed ahead of its position", tpv(0, here) + tpv(1, `"speed":5`) + tpv(1, `"track":6`) + tpv(1, there), "1,2@0 3,4@1/v5/t6"},
		{"zero is not absent", tpv(0, `"lat":0,"lon":0,"speed":0,"track":0`), "0,0@0/v0/t0"},
		{"absent is not zero", tpv(0, `"lat":1`) + tpv(1, `"lat":null,"lon":2`) + tpv(2, `"lat":"n/a","lon":2`) + tpv(3, here+`,"speed":"?"`), "1,2@3"},
		{"off the Earth", tpv(0, `"lat":91,"lon":2`) + tpv(1, `"lat":1,"lon":1e999`), ""},
		{"mode, and never status", `{"class":"TPV","mode":1,"status":2,` + here + "}\n" + tpv(0, there+`,"status":0`), "3,4@0"},
		{"late", tpv(1, here) + tpv(0, there+`,"speed":5`) + tpv(1, here) + tpv(2, here), "1,2@1 1,2@2"},
		{"reset", tpv(100, here) + tpv(0, there) + tpv(1, there), "1,2@100 3,4@0 3,4@1"},
		{"only a fix advances the time", tpv(2, `"eph":1`) + tpv(0, here) + tpv(1, there), "1,2@0 3,4@1"},
		{"no time", timeless(here) + timeless(here+`,"speed":5`) + timeless(there), "1,2/v5 3,4"},
		{"time comes later", timeless(here) + tpv(0, here) + tpv(0, here) + tpv(1, here), "1,2@0 1,2@1"},
		{"other lines", "\x00noise\n[1]\n" + `{"class":"SKY","mode":3,` + here + "}\n" + `{"class":"VERSION","proto_major":99,"device":7}` + "\n" + tpv(0, there), "3,4@0"},
		{"long lines", tpv(0, here+`,"x":"`+strings.Repeat("x", 65_000)+`"`) + strings.Repeat(" ", 3*maxLine) + tpv(1, here) + tpv(2, there), "1,2@0 3,4@2"},
	} {
		if got := brief(fixesOf(iotest.OneByteReader(strings.NewReader(c.stream)), "", time.Millisecond)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestKeepsToOneReceiver(t *testing.T) {
	var reports []string
	for second := range 8 {
		if second < 2 {
			reports = append(reports, tpv(float64(second), `"device":"A","lat":1,"lon":1`))
		}
		reports = append(reports, tpv(float64(second), `"device":"B","lat":2,"lon":2`))
	}
	stream := strings.Join(reports, "")
	if got, want := brief(fixesOf(strings.NewReader(stream), "", 700*time.Millisecond)), "A1,1@0 A1,1@1 B2,2@5 B2,2@6 B2,2@7"; got != want {
		t.Errorf("unpinned: got %q, want %q", got, want)
	}
	if got, want := brief(fixesOf(strings.NewReader(stream), "A", 700*time.Millisecond)), "A1,1@0 A1,1@1"; got != want {
		t.Errorf("pinned: got %q, want %q", got, want)
	}
}

func TestRepeatsAndLateReportsChangeNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var clean, messy string
		for i := range rapid.IntRange(1, 30).Draw(t, "measurements") {
			at, place := float64(i)/4, fmt.Sprintf(`"lat":%d,"lon":7`, i)
			clean += tpv(at, place+`,"speed":1,"track":2`)
			for _, part := range rapid.Permutation([]string{place, place, `"speed":1`, place + `,"track":2`}).Draw(t, "parts") {
				messy += tpv(at, part)
			}
			if back := rapid.IntRange(0, 6).Draw(t, "back"); back > 0 {
				messy += tpv(at-float64(back)/4, `"lat":80,"lon":80,"speed":9`)
			}
		}
		if diff := cmp.Diff(brief(fixesOf(strings.NewReader(clean), "", 0)), brief(fixesOf(strings.NewReader(messy), "", 0))); diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzStream(f *testing.F) {
	f.Add(tpv(0, `"lat":1,"lon":2,"speed":3`) + tpv(0, `"track":4`) + `{"class":"TPV","mode":2,"lat":5,"lon":6}`)
	f.Add(`{"class":"DEVICES","devices":[{"path":"a"}]}` + "\n" + `{"class":"DEVICE","path":"a","activated":0}`)
	f.Fuzz(func(t *testing.T, stream string) {
		var last Fix
		for _, fix := range fixesOf(strings.NewReader(stream), "", time.Millisecond) {
			if !(fix.Lat >= -90 && fix.Lat <= 90 && fix.Lon >= -180 && fix.Lon <= 180 && fix.Speed >= 0 && fix.Track >= -360 && fix.Track <= 360) {
				t.Fatalf("impossible: %+v", fix)
			}
			if !fix.Time.IsZero() && fix.Time.Equal(last.Time) && fix.Device == last.Device {
				t.Fatalf("twice: %+v", fix)
			}
			last = fix
		}
	})
}

func TestFixesCarryTheirQuality(t *testing.T) {
	const whole = `"lat":1,"lon":2,"speed":0,"track":0`
	for _, c := range []struct{ stream, want string }{
		{tpv(0, whole+`,"status":5`) + tpv(0, whole+`,"status":5`) + tpv(1, whole), "true false 0;false false 0;"},
		{tpv(0, whole+`,"status":8,"eph":12.5`), "false true 12.5;"},
		{tpv(0, whole+`,"status":6,"epx":3,"epy":4`), "false false 5;"},
		{tpv(0, `"lat":1,"lon":2`) + tpv(0, whole+`,"status":5,"eph":300`), "true false 300;"},
		{
			tpv(0, whole) + tpv(0, `"status":5,"eph":300`) + tpv(1, whole) + tpv(1, `"status":5`) + tpv(2, whole) + tpv(3, whole),
			"false false 0;true false 300;true false 0;false false 0;",
		},
	} {
		var fixes strings.Builder
		for _, f := range fixesOf(strings.NewReader(c.stream), "", 0) {
			fmt.Fprint(&fixes, f.DeadReckoned, f.Simulated, f.Error, ";")
		}
		if got := fixes.String(); got != c.want {
			t.Errorf("%sgives %s, want %s", c.stream, got, c.want)
		}
	}
}

func TestASlowReceiverAtRestIsNeitherHeldUpNorQuiet(t *testing.T) {
	client, m := NewClient(Config{}), merger{yield: func(Fix) {}}
	client.seen.connected = true
	for i, c := range []struct {
		fields string
		want   time.Duration
	}{{`,"speed":0`, mergeWait}, {`,"speed":0`, briefWait}, {`,"speed":1,"track":9`, briefWait}, {`,"speed":1`, mergeWait}} {
		arrival := noon.Add(time.Duration(i)*time.Second + 300*time.Millisecond)
		_ = readReports(strings.NewReader(tpv(float64(i), `"lat":1,"lon":2`+c.fields)), func(r report) { client.take(&m, &r, arrival) })
		client.seen.fixAt = arrival
		if got, state := m.patience(), client.seen.state(Config{}, arrival.Add(2*time.Second)); got != c.want || state.Condition != Fixed {
			t.Errorf("fix %d waits for %v, want %v; if the next is lost the state is %s", i, got, c.want, state.Condition)
		}
	}
}
