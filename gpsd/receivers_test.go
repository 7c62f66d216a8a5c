//go:build shared

package gpsd

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// measurementTimes works out, by the plainest means, the times of the dated
// measurements in a recording that are not late.
func measurementTimes(t *testing.T, recording []byte) []time.Time {
	var times []time.Time
	for line := range bytes.Lines(recording) {
		var r struct {
			Class    string
			Mode     int
			Time     time.Time
			Lat, Lon *float64
		}
		if !bytes.Contains(line, []byte(`"TPV"`)) {
			continue
		}
		if err := json.Unmarshal(line, &r); err != nil {
			t.Fatal(err)
		}
		if r.Mode < 2 || r.Lat == nil || r.Lon == nil || r.Time.IsZero() {
			continue
		}
		if n := len(times); n == 0 || r.Time.After(times[n-1]) || times[n-1].Sub(r.Time) > time.Minute {
			times = append(times, r.Time)
		}
	}
	return times
}

func TestRealReceivers(t *testing.T) {
	recordings, _ := filepath.Glob("../../shared/receivers/*.jsonl")
	if len(recordings) != 8 {
		t.Fatalf("../shared/receivers has %d recordings, not 8", len(recordings))
	}
	for _, path := range recordings {
		name := strings.TrimSuffix(filepath.Base(path), ".jsonl")
		recording, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		want := measurementTimes(t, recording)

		t.Run(name+" as a current gpsd reports it", func(t *testing.T) {
			listener := listen(t, "127.0.0.1:0")
			_, fixes := run(t, Config{Address: listener.Addr().String()})
			const end = `{"class":"TPV","mode":2,"time":"2099-01-01T00:00:00Z","lat":0,"lon":0,"speed":0,"track":0}`
			send(accept(t, listener), string(recording)+end)
			var got []time.Time
			for f := next(t, fixes); f.Time.Year() != 2099; f = next(t, fixes) {
				if !f.Time.IsZero() {
					got = append(got, f.Time)
				}
			}
			if !slices.EqualFunc(got, want, time.Time.Equal) {
				t.Errorf("got %d fixes: %v\nwant %d: %v", len(got), got, len(want), want)
			}
			t.Logf("%d dated fixes", len(got))
		})

		t.Run(name+" through the installed gpsd", func(t *testing.T) {
			t.Parallel()
			_, fixes := run(t, Config{Address: gpsfake(t, strings.TrimSuffix(path, "jsonl")+"log")})
			known := fixesOf(bytes.NewReader(recording), "", 0)
			for last, n := (Fix{}), 0; n < 5; n++ {
				f := next(t, fixes)
				const near = 0.001 // degrees: versions of gpsd pick different sentences of a measurement
				if !slices.ContainsFunc(known, func(k Fix) bool { return max(k.Lat-f.Lat, f.Lat-k.Lat, k.Lon-f.Lon, f.Lon-k.Lon) < near }) {
					t.Errorf("the receiver never was at %+v", f)
				}
				if !f.Time.IsZero() && f.Time.Equal(last.Time) {
					t.Errorf("twice: %+v", f)
				}
				last = f
			}
		})
	}
}
