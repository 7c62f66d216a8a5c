package daemon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/record"
	player "cpsd/internal/record/replay"
	"cpsd/tdma"
)

func replayed(recording []byte, change func(*record.Event)) (player.Counts, error) {
	var p player.Player
	err := record.Read(bytes.NewReader(recording), func(e *record.Event) error {
		change(e)
		return p.Take(e)
	})
	return p.Counts, err
}

func TestARecordingReplaysBitForBitAndHoldsNoKey(t *testing.T) {
	const key = "the fleet's key, which is secret"
	keyFile := filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(keyFile, []byte(key), 0o600); err != nil {
		t.Fatal(err)
	}
	settings := []string{"schedule.access = 'slots'", fmt.Sprintf("security.key_file = '%s'", keyFile)}
	a, b := newFixture(t, 1, settings...), newFixture(t, 2, settings...)
	a.fakeHost.clock.Store(&tdma.KernelClock{Error: time.Second}) // so that it steers
	join(a.start(), b.start())
	go discard(a.app)
	go discard(b.app)

	var out lockedLog
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- control.Client{Socket: a.path + ".sock"}.Record(ctx, false, &out) }()
	a.await("enough to be recorded", func() bool {
		a.put(a.app, geoFrame(ether.Broadcast, [6]byte{2, 0, 0, 0, 0, 1}, 200))
		b.put(b.app, geoFrame(ether.Broadcast, [6]byte{2, 0, 0, 0, 0, 2}, 200))
		time.Sleep(100 * time.Millisecond)
		counts, _ := replayed([]byte(out.String()), func(*record.Event) {})
		return counts.Grants > 3 && counts.FramesHeard > 3
	})
	a.rewrite(append(settings, "schedule.target = 0.8")...)
	time.Sleep(time.Second)
	if stop(); <-ended != nil {
		t.Fatal("the recording failed")
	}

	recording := []byte(out.String())
	recording = recording[:record.WholeBlocks(recording)]
	counts, err := replayed(recording, func(*record.Event) {})
	if err != nil || counts.Beacons == 0 || counts.BeaconsHeard == 0 || counts.Skipped > 0 || strings.Contains(out.String(), key) {
		t.Errorf("got %+v, %v", counts, err)
	}
	if _, err := replayed(recording, func(e *record.Event) { e.Fix.Position.Lat += 1e-4 }); !errors.Is(err, player.ErrDiffers) {
		t.Errorf("with other fixes it gives %v", err)
	}
}

func TestADiskThatFailsIsNamedAndStopsNothing(t *testing.T) {
	blocked := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(blocked, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	r := newFixture(t, 1, fmt.Sprintf("record.directory = '%s/drives'", blocked)).start()
	r.await("the warning", func() bool { return r.has("record_failed") })
	r.awaitState(control.Sending, "")
	if err := os.Remove(blocked); err != nil {
		t.Fatal(err)
	}
	r.await("a recording that marks its gap", func() bool {
		gap := false
		files, _ := filepath.Glob(blocked + "/drives/*")
		for _, path := range files {
			_ = record.ReadFile(path, func(e *record.Event) error { gap = gap || e.Kind == record.KindGap; return nil })
		}
		return gap
	})
}
