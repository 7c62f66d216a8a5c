package daemon

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime/pprof"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
	"cpsd/unit"
)

const (
	childEnv   = "CPSD_JAM_CONFIG"
	profileEnv = "CPSD_JAM_PROFILE"
	peerEnv    = "CPSD_JAM_PEER"
)

// TestMain lets BenchmarkJam run the daemon in a process of its own, with its
// radio on descriptor 3 and its TAP device on 4.
func TestMain(m *testing.M) {
	path := os.Getenv(childEnv)
	if path == "" {
		os.Exit(m.Run())
	}
	if err := runChild(path); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func runChild(path string) error {
	d, err := load(path, os.Stderr)
	if err != nil {
		return err
	}
	if name := os.Getenv(profileEnv); name != "" {
		profile, err := os.Create(name)
		if err != nil {
			return err
		}
		time.AfterFunc(jamWarmUp, func() { _ = pprof.StartCPUProfile(profile) })
		defer pprof.StopCPUProfile()
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	return d.run(ctx, newFakeHost(inherit(3), inherit(4), [6]byte{2, 0, 0, 0, 0, 1}).asHost(), nil)
}

// BenchmarkJam plays a jam to the whole daemon in real time, and reports the
// processor time and the memory of its process. Sockets stand in for the radio
// and the TAP device. Set CPSD_JAM_PROFILE to a file for a profile, and
// CPSD_JAM_PEER to another version's daemon.test to play it the same frames.
func BenchmarkJam(b *testing.B) { benchmarkJam(b, paperLoad) }

// BenchmarkJamOfBSMs does the same with short frames, of which the air carries many more.
func BenchmarkJamOfBSMs(b *testing.B) { benchmarkJam(b, bsmLoad) }

// BenchmarkRecording plays the jam of BSMs to a daemon that does not record, and to one that does.
func BenchmarkRecording(b *testing.B) {
	epoch := unit.InstantOf(time.Now())
	tape := recordJam(b, jamVehicles, bsmLoad, epoch, jamWarmUp+jamMeasured)
	b.Run("off", func(b *testing.B) { playJam(b, os.Args[0], bsmLoad, epoch, tape) })
	b.Run("on", func(b *testing.B) {
		playJam(b, os.Args[0], bsmLoad, epoch, tape, fmt.Sprintf("record.directory = '%s'", b.TempDir()))
	})
}

// BenchmarkLargeMap plays it to a daemon with a map of 100,000 buildings, among which the road runs.
func BenchmarkLargeMap(b *testing.B) {
	const side, pitch, size = 316, 0.0004, 0.0002 // degrees
	var town strings.Builder
	for i := range 100_000 {
		lon, lat := 11.00025+pitch*float64(i%side-side/2), 48+pitch*float64(i/side-side/2)
		fmt.Fprintf(&town, `,{"type":"Feature","properties":{"building":"yes"},"geometry":{"type":"Polygon","coordinates":[[[%[1]f,%[2]f],[%[3]f,%[2]f],[%[3]f,%[4]f],[%[1]f,%[4]f],[%[1]f,%[2]f]]]}}`,
			lon, lat, lon+size/2, lat+size)
	}
	path := filepath.Join(b.TempDir(), "town.geojson")
	if err := os.WriteFile(path, []byte(`{"type":"FeatureCollection","features":[`+town.String()[1:]+"]}"), 0o600); err != nil {
		b.Fatal(err)
	}
	epoch := unit.InstantOf(time.Now())
	playJam(b, os.Args[0], bsmLoad, epoch, recordJam(b, jamVehicles, bsmLoad, epoch, jamWarmUp+jamMeasured), fmt.Sprintf("position.map = '%s'", path))
}

func benchmarkJam(b *testing.B, load jamLoad) {
	b.Helper()
	epoch := unit.InstantOf(time.Now())
	tape := recordJam(b, jamVehicles, load, epoch, jamWarmUp+jamMeasured)
	playToEach(b, load, epoch, tape)
}

// BenchmarkMadeUpSenders does the same with a few vehicles and 100,000 made-up
// ones, which come faster than the channel could carry them.
func BenchmarkMadeUpSenders(b *testing.B) {
	epoch := unit.InstantOf(time.Now())
	tape := withCrowd(b, recordJam(b, replayVehicles, paperLoad, epoch, jamWarmUp+jamMeasured), epoch.Add(jamWarmUp), jamMeasured)
	playToEach(b, paperLoad, epoch, tape)
}

func playToEach(b *testing.B, load jamLoad, epoch unit.Instant, tape []arrival) {
	b.Helper()
	for _, daemon := range []struct{ name, program string }{{"ours", os.Args[0]}, {"peer", os.Getenv(peerEnv)}} {
		if daemon.program == "" {
			continue
		}
		b.Run(daemon.name, func(b *testing.B) {
			for b.Loop() {
				playJam(b, daemon.program, load, epoch, tape)
			}
		})
	}
}

func playJam(b *testing.B, program string, load jamLoad, epoch unit.Instant, tape []arrival, settings ...string) {
	b.Helper()
	shift := unit.InstantOf(time.Now()).Sub(epoch)
	path := filepath.Join(shortTempDir(b), "cpsd.toml")
	writeConfig(b, path, append(settings, fmt.Sprintf("clock.offset = '%v'", -shift), "queue.replace = true", "log.level = 'error'")...)
	radio, air := socketPair(b)
	tap, app := socketPair(b)
	child := exec.CommandContext(b.Context(), program)
	child.Env, child.ExtraFiles, child.Stderr = append(os.Environ(), childEnv+"="+path), []*os.File{radio, tap}, os.Stderr
	if err := child.Start(); err != nil {
		b.Fatal(err)
	}
	go discard(air)
	started := make(chan time.Duration, 1)
	go func(began time.Time) {
		for _, err := (control.Client{Socket: path + ".sock"}).Status(b.Context()); err != nil && b.Context().Err() == nil; time.Sleep(10 * time.Millisecond) {
			_, err = control.Client{Socket: path + ".sock"}.Status(b.Context())
		}
		started <- time.Since(began)
	}(time.Now())
	go discard(app)

	var busy time.Duration
	var beacons, frames float64
	offered := 0
	for _, f := range tape {
		time.Sleep(time.Until(f.at.Add(shift).Time()))
		_, _ = air.Write(f.frame)
		if f.at.Sub(epoch) > time.Duration(offered+1)*100*time.Millisecond {
			offered++
			_, _ = app.Write(geoFrame(ether.Broadcast, [6]byte{2, 0, 0, 0, 0, 1}, load.size(offered)))
		}
		switch {
		case f.at.Sub(epoch) < jamWarmUp:
		case busy == 0:
			busy = processorTime(b, child.Process.Pid)
		case ether.IsBeacon(f.frame):
			beacons++
		default:
			frames++
		}
	}
	busy = processorTime(b, child.Process.Pid) - busy
	status, err := control.Client{Socket: path + ".sock"}.Status(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric((<-started).Seconds(), "start-s")
	b.ReportMetric(100*busy.Seconds()/jamMeasured.Seconds(), "%core")
	b.ReportMetric(peakMemory(b, child.Process.Pid)/1e6, "peak-MB")
	b.ReportMetric(float64(status.Schedule.Known), "known")
	b.ReportMetric(beacons/jamMeasured.Seconds(), "beacons/s")
	b.ReportMetric(frames/jamMeasured.Seconds(), "frames/s")
	b.ReportMetric(float64(status.Frames.Sent), "sent")
	b.ReportMetric(float64(status.Frames.SlotsSkipped), "skipped")
	if err := errors.Join(child.Process.Signal(syscall.SIGTERM), child.Wait()); err != nil {
		b.Fatal(err)
	}
}

func discard(from *os.File) {
	buf := make([]byte, 2048)
	for _, err := from.Read(buf); err == nil; {
		_, err = from.Read(buf)
	}
}

// processorTime adds up the time that a process's threads have run, in the kernel too.
func processorTime(t testing.TB, pid int) (total time.Duration) {
	t.Helper()
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	for _, name := range threads {
		total += time.Duration(procNumber(t, name, `^(\d+)`))
	}
	if total == 0 {
		t.Fatal("this kernel keeps no /proc/PID/task/TID/schedstat")
	}
	return total
}

func peakMemory(t testing.TB, pid int) (bytes float64) {
	t.Helper()
	return 1024 * procNumber(t, fmt.Sprintf("/proc/%d/status", pid), `VmHWM:\s*(\d+) kB`)
}

func procNumber(t testing.TB, name, pattern string) float64 {
	t.Helper()
	text, err := os.ReadFile(name)
	match := regexp.MustCompile(pattern).FindSubmatch(text)
	if match == nil {
		t.Fatalf("%s has no %s (%v)", name, pattern, err)
	}
	number, _ := strconv.ParseFloat(string(match[1]), 64) // it is all digits
	return number
}

// inherit takes a descriptor from the parent, which made it block in passing it on.
func inherit(fd int) *os.File {
	_ = syscall.SetNonblock(fd, true)
	return os.NewFile(uintptr(fd), "inherited")
}
