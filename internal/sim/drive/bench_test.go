package drive_test

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/record"
	"cpsd/internal/sim/drive"
	"cpsd/unit"
)

// BenchmarkAnHourWithAHundredNeighbours makes the report of such a recording: 20 s of real
// cores' beacons and frames, over and over. Its peer is only reading the file.
func BenchmarkAnHourWithAHundredNeighbours(b *testing.B) {
	const lap = 20 * time.Second
	r := newRoad(b, channel.Reference())
	for i := range 101 {
		c := r.add("car", "cps", 0, unit.Metres((i+50)%101), 0)
		if c.runCore(b); i > 0 {
			c.Remove(&c.sink)
		}
	}
	r.run(lap)
	own, path := r.cars[0], filepath.Join(b.TempDir(), "hour.pcapng")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	out := bufio.NewWriter(file)
	_, _ = out.Write(own.file)
	for later := lap; later < time.Hour; later += lap {
		own.Date = func(at unit.Instant) unit.Instant { return at.Add(later) }
		_ = record.Read(bytes.NewReader(own.file), func(e *record.Event) error {
			switch e.Kind {
			case record.KindFix:
				own.Fix(e.Fix)
			case record.KindBeacon, record.KindHeard:
				own.Frame(e.Kind, e.Frame)
			default:
			}
			return nil
		})
		_, _ = out.Write(own.sink.Take(nil))
	}
	if err := errors.Join(out.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	b.Run("reading", func(b *testing.B) {
		for b.Loop() {
			if err := record.ReadFile(path, func(*record.Event) error { return nil }); err != nil {
				b.Fatal(err)
			}
		}
		info, _ := os.Stat(path)
		b.ReportMetric(float64(info.Size())/1e6, "file-MB")
	})
	b.Run("report", func(b *testing.B) {
		for b.Loop() {
			d, err := drive.Read(b.Context(), []string{path})
			if err != nil {
				b.Fatal(err)
			}
			f := d.Figures()
			if err := errors.Join(d.WriteHTML(io.Discard, f), d.WriteTrace(io.Discard)); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(f.MACs[0].InRange.Sent), "frames")
		}
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		b.ReportMetric(float64(usage.Maxrss)*1024/1e6, "peak-MB")
	})
}
