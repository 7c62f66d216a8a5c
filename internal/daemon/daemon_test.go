package daemon

import (
	"bytes"
	"encoding/json"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
	"cpsd/ocb"
	"cpsd/tdma"
)

func TestExitStatus(t *testing.T) {
	dir := t.TempDir()
	for name, line := range map[string]string{
		"mistyped": "frequncy = 1", "short-slot": "schedule.slot = '500us'", "no-keys": "security.key_file = '" + dir + "/none'",
	} {
		path := filepath.Join(dir, name)
		writeConfig(t, path, line)
		if got := Main([]string{"--config", path}); got != exitConfig {
			t.Errorf("with %s cpsd exits %d, want %d", line, got, exitConfig)
		}
	}
	if got := Main([]string{"--confg"}); got != exitUsage {
		t.Errorf("with a mistyped flag cpsd exits %d, want %d", got, exitUsage)
	}
}

func TestRadioOfAnotherDaemonIsRefused(t *testing.T) {
	r := newFixture(t, 1)
	locked := &ocb.Problem{Cause: ocb.Locked, Detail: "another cpsd has wlan0"}
	r.radio.problem.Store(locked)
	h := r.asHost()
	h.openTAP = func(string, int) (device, error) { return nil, errors.New("the TAP device was touched") }
	if err := r.run(t.Context(), h, nil); !errors.Is(err, locked) {
		t.Errorf("the daemon ended with %v", err)
	}
}

// listenAsSystemd returns all that the daemon has told systemd so far.
func listenAsSystemd(t *testing.T) *lockedLog {
	t.Helper()
	path := filepath.Join(shortTempDir(t), "notify")
	conn, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	t.Setenv("NOTIFY_SOCKET", path)
	t.Setenv("WATCHDOG_USEC", "1000000")
	told := new(lockedLog)
	go func() {
		buf := make([]byte, 4096)
		for n, err := conn.Read(buf); err == nil; n, err = conn.Read(buf) {
			_, _ = told.Write(append(buf[:n], '\n'))
		}
	}()
	return told
}

func TestLateRadioIsNamedEverywhereAndWaitedFor(t *testing.T) {
	told := listenAsSystemd(t)
	r := newFixture(t, 1, "mac = 'csma'")
	r.radio.problem.Store(&ocb.Problem{Cause: ocb.Missing, Detail: "there is no wlan0", Cure: "plug it in"})
	r.start().awaitState(control.Silent, "radio_missing")
	r.awaitLog(`msg="there is no wlan0" reason=radio_missing cure="plug it in"`)
	for _, want := range []string{"READY=1", "STATUS=silent: there is no wlan0: plug it in", "WATCHDOG=1"} {
		r.await("systemd to be told "+want, func() bool { return strings.Contains(told.String(), want) })
	}
	r.radio.problem.Store(nil)
	r.awaitState(control.Sending, "")
	r.await("the status line", func() bool { return strings.Contains(told.String(), "STATUS=sending on wlan0") })
}

func TestWatchdogStarvesWithoutTheGatesThread(t *testing.T) {
	told := listenAsSystemd(t)
	r := newFixture(t, 1).start()
	fed := func() int { return strings.Count(told.String(), "WATCHDOG=1") }
	r.await("the watchdog to be fed", func() bool { return fed() >= 2 })
	r.locked(r.gate.Close)
	r.await("the feeding to end", func() bool {
		before := fed()
		r.rewrite() // each takes the supervisor round its loop
		time.Sleep(reviewInterval)
		r.rewrite()
		r.rewrite()
		return fed() == before
	})
}

const bySystemClock = "clock.source = 'system'"

func TestByDefaultABadClockIsDoneWithout(t *testing.T) {
	t.Parallel()
	r := newFixture(t, 1)
	r.fakeHost.clock.Store(&tdma.KernelClock{Error: 16 * time.Second, Abandoned: true})
	go discard(r.air)
	r.start().awaitState(control.Sending, "")
	if c := r.Status().Clock; c.Source != cps.TimeAlone || c.Doubt == "" {
		t.Errorf("it says %+v", c)
	}
	r.fakeHost.clock.Store(&tdma.KernelClock{Error: time.Microsecond})
	r.await("it to be an anchor", func() bool { return r.Status().Clock.Source == cps.TimeSystem })
}

func TestBadClockSilencesTheNodeUnlessItFallsBack(t *testing.T) {
	t.Parallel()
	r := newFixture(t, 1, bySystemClock)
	r.fakeHost.clock.Store(&tdma.KernelClock{Error: 16 * time.Second, Abandoned: true})
	r.start().awaitState(control.Silent, "clock_unsynchronized")
	r.fakeHost.clock.Store(&tdma.KernelClock{Error: 3 * time.Millisecond})
	r.awaitState(control.Silent, "clock_error")
	frame := geoFrame(ether.Broadcast, r.radio.address, 100)
	r.await("a frame to be dropped", func() bool { r.put(r.app, frame); return r.Status().Frames.Dropped["silent"] > 0 })
	if s := r.Status(); s.Frames.Sent+s.Beacons.Sent > 0 {
		t.Errorf("%d frames and %d beacons were sent by a bad clock", s.Frames.Sent, s.Beacons.Sent)
	}

	r.rewrite(bySystemClock, "fallback = 'csma'")
	r.awaitState(control.Fallback, "clock_error")
	r.await("the fallback to send", func() bool { r.put(r.app, frame); return bytes.Equal(nextData(r.air, 100*time.Millisecond), frame) })

	go nextData(r.air, timeout) // takes the beacons
	r.fakeHost.clock.Store(&tdma.KernelClock{Error: time.Microsecond})
	r.awaitState(control.Sending, "")
}

func TestEveryFrameIsCountedUnderAReason(t *testing.T) {
	t.Parallel()
	r := newFixture(t, 1, "mac = 'csma'", "schedule.slot = '1ms'", "queue.max_age = '1m'").start()
	own, other := r.radio.address, [6]byte{2, 0, 0, 0, 0, 9}
	forged := geoFrame(ether.Broadcast, own, 50)
	forged[12], forged[13] = 0x88, 0xb5 // the type of beacons
	for _, frame := range [][]byte{geoFrame(ether.Broadcast, own, 382), geoFrame(ether.Broadcast, own, 9000), forged, {1, 2, 3}} {
		r.put(r.app, frame)
	}
	const flood = 1000 // nobody reads the air, so its socket fills too
	for range flood {
		r.put(r.app, geoFrame(ether.Broadcast, own, 381))
	}
	r.await("every frame to be counted", func() bool { return r.Status().Frames.Offered == flood+4 })
	f := r.Status().Frames
	sum := f.Sent + f.Queued
	for _, n := range f.Dropped {
		sum += n
	}
	if sum != f.Offered || f.Dropped["too_long"] != 2 || f.Dropped["malformed"] != 2 {
		t.Errorf("the counts are %+v", f)
	}

	heard := [][]byte{geoFrame(ether.Broadcast, other, 10), geoFrame(other, other, 11), geoFrame(own, other, 12)}
	for _, frame := range heard {
		r.put(r.air, frame)
	}
	got := [][]byte{nextData(r.app, timeout), nextData(r.app, timeout)}
	if diff := cmp.Diff([][]byte{heard[0], heard[2]}, got); diff != "" || r.Status().Frames.Discarded["for_others"] != 1 {
		t.Errorf("frames passed up (-want +got):\n%s", diff)
	}
}

func TestOnlyBroadcastsUnderOurAddressAreMeasured(t *testing.T) {
	t.Parallel()
	r := newFixture(t, 1, "mac = 'csma'", "queue.max_age = '1m'").start()
	own, other := r.radio.address, [6]byte{2, 0, 0, 0, 0, 9}
	for _, frame := range [][]byte{geoFrame(ether.Broadcast, other, 50), geoFrame(other, own, 50), geoFrame(ether.Broadcast, own, 50)} {
		r.await("a frame to be sent", func() bool {
			before := r.Status().Frames
			r.put(r.app, frame)
			r.await("it to leave the queue", func() bool { f := r.Status().Frames; return f.Offered > before.Offered && f.Queued == 0 })
			return r.Status().Frames.Sent > before.Sent
		})
	}
	if p := r.gate.Progress(); p.Frames != 3 || p.Broadcasts != 1 {
		t.Errorf("of %d frames, neighbours are told of %d", p.Frames, p.Broadcasts)
	}
}

func TestReloadKeepsLinksAndShowsNoKey(t *testing.T) {
	t.Parallel()
	const old, fresh = "the-old-secret-0123456789", "the-new-secret-0123456789"
	keyFile := func(keys ...string) string {
		path := filepath.Join(t.TempDir(), "keys")
		if err := os.WriteFile(path, []byte(strings.Join(keys, "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
		return "security.key_file = '" + path + "'"
	}
	const slot = "schedule.slot = '10ms'" // leaves a busy machine time to wake
	a, b := newFixture(t, 1, slot, keyFile(old)).start(), newFixture(t, 2, slot, keyFile(old)).start()
	join(a, b)
	a.await("a link with frames on it", func() bool {
		b.put(b.app, geoFrame(ether.Broadcast, b.radio.address, 100))
		nextData(a.app, 20*time.Millisecond)
		links := a.Links().Links
		return len(links) == 1 && links[0].Received > 0
	})

	// A fleet changes its key in three steps, and no beacon is lost to it.
	for _, keys := range [][]string{{old, fresh}, {fresh, old}, {fresh}} {
		for _, r := range []*fixture{a, b} {
			r.rewrite(slot, keyFile(keys...), "schedule.target = 0.8")
		}
		if links := a.Links().Links; len(links) != 1 {
			t.Fatalf("after a reload the links are %+v", links)
		}
		heard := a.Status().Beacons.Heard
		a.await("more beacons", func() bool { return a.Status().Beacons.Heard > heard+1 })
	}
	a.await("the neighbour's new target", func() bool { links := a.Links().Links; return len(links) == 1 && links[0].Target < 0.85 })
	status, _ := json.Marshal(a.Status())
	if n := a.Status().Beacons.Rejected["unauthenticated"]; n > 0 || strings.Contains(string(status)+a.log.String(), "secret") {
		t.Errorf("%d beacons were rejected, or a key is shown in %s", n, status)
	}

	b.rewrite(slot, keyFile(old))
	a.await("the stranger to be named", func() bool { return a.has("strangers") })
}

func TestReloadSaysWhatItCannotDo(t *testing.T) {
	t.Parallel()
	r := newFixture(t, 1).start()
	r.rewrite("schedule.target = 0.8", "schedule.rnage = 1")
	if !r.has("reload_failed") || r.Status().Schedule.Target != 0.9 {
		t.Errorf("after a bad file the status is %+v", r.Status())
	}
	r.rewrite("schedule.target = 0.8", "schedule.slot = '5ms'")
	if s := r.Status().Schedule; !r.has("restart_needed") || r.has("reload_failed") || s.Target != 0.8 || s.Slot != 0.0025 {
		t.Errorf("after a new slot the status is %+v", r.Status())
	}
	r.rewrite()
	if r.has("restart_needed") {
		t.Error("a restart is still asked for")
	}
}
