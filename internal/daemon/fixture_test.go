package daemon

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
)

// timeout is generous, for a test must not depend on the machine's speed.
const timeout = time.Minute

// A fixture is a daemon on a fake host. The test holds the far ends of its radio and its TAP device.
type fixture struct {
	*daemon
	*fakeHost
	t        testing.TB
	air, app *os.File
	log      lockedLog
	reloads  chan os.Signal
}

type lockedLog struct {
	mu   sync.Mutex
	text []byte
}

func (l *lockedLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text = append(l.text, p...)
	return len(p), nil
}

func (l *lockedLog) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return string(l.text)
}

// writeConfig writes a file for a fixed node. Frames on a fake radio are
// stamped whenever they are read, hence the wide clock tolerance.
func writeConfig(t testing.TB, path string, lines ...string) {
	t.Helper()
	text := fmt.Sprintf("interface = 'wlan0'\nfrequency = 5900\ncontrol.socket = '%s.sock'\nclock.tolerance = '10s'\nposition.fixed = [48.0, 11.0]\n%s\n",
		path, strings.Join(lines, "\n"))
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// shortTempDir is short enough for a socket's path, whatever the test's name.
func shortTempDir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "cpsd") //nolint:usetesting // see above
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func newFixture(t testing.TB, number byte, lines ...string) *fixture {
	t.Helper()
	r := &fixture{t: t, reloads: make(chan os.Signal, 1)}
	path := filepath.Join(shortTempDir(t), "cpsd.toml")
	writeConfig(t, path, lines...)
	var err error
	if r.daemon, err = load(path, &r.log); err != nil {
		t.Fatal(err)
	}
	var radio, tap *os.File
	radio, r.air = socketPair(t)
	tap, r.app = socketPair(t)
	r.fakeHost = newFakeHost(radio, tap, [6]byte{2, 0, 0, 0, 0, number})
	return r
}

func (r *fixture) start() *fixture {
	r.t.Helper()
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- r.run(ctx, r.asHost(), r.reloads) }()
	r.t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			r.t.Errorf("the daemon ended with: %v", err)
		}
		if r.t.Failed() {
			r.t.Logf("the daemon said:\n%s", &r.log)
		}
	})
	r.awaitLog("msg=started")
	return r
}

func (r *fixture) await(what string, done func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(timeout); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain for %s", what)
		}
	}
}

func (r *fixture) awaitLog(text string) {
	r.t.Helper()
	r.await("the log to say "+text, func() bool { return strings.Contains(r.log.String(), text) })
}

func (r *fixture) awaitState(state control.State, reason string) {
	r.t.Helper()
	r.await(fmt.Sprintf("the state %s (%s)", state, reason), func() bool {
		s := r.Status()
		return s.State == state && s.Reason == reason
	})
}

func (r *fixture) has(reason string) bool {
	return slices.ContainsFunc(r.Status().Problems, func(p control.Problem) bool { return p.Reason == reason })
}

// rewrite changes the configuration, and returns once it has been read.
func (r *fixture) rewrite(lines ...string) {
	r.t.Helper()
	count := func() int {
		return strings.Count(r.log.String(), "msg=reloaded") + strings.Count(r.log.String(), "reload failed")
	}
	before := count()
	writeConfig(r.t, r.path, lines...)
	r.reloads <- syscall.SIGHUP
	r.await("the reload", func() bool { return count() > before })
}

func (r *fixture) put(to *os.File, frame []byte) {
	r.t.Helper()
	if _, err := to.Write(frame); err != nil {
		r.t.Fatal(err)
	}
}

// nextData returns the next frame that is no beacon, or nil if none comes in time.
func nextData(from *os.File, within time.Duration) []byte {
	buf := make([]byte, 2048)
	_ = from.SetReadDeadline(time.Now().Add(within))
	for {
		n, err := from.Read(buf)
		if err != nil {
			return nil
		}
		if !ether.IsBeacon(buf) {
			return buf[:n]
		}
	}
}

// geoFrame returns a GeoNetworking frame.
func geoFrame(to, from [6]byte, payload int) []byte {
	return slices.Concat(to[:], from[:], []byte{0x89, 0x47}, make([]byte, payload))
}

// join carries frames between the radios of two fixtures.
func join(a, b *fixture) {
	carry := func(from, to *os.File) {
		buf := make([]byte, 2048)
		for n, err := from.Read(buf); err == nil; n, err = from.Read(buf) {
			_, _ = to.Write(buf[:n]) // the other daemon may have ended
		}
	}
	go carry(a.air, b.air)
	go carry(b.air, a.air)
}
