package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"time"

	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/control"
	"cpsd/internal/record"
	"cpsd/internal/record/store"
	"cpsd/tdma"
	"cpsd/unit"
)

const (
	// maxRecordings is how many can be made at once. Each may hold 8 MB.
	maxRecordings = 3
	// streamInterval is how often events go to a client. Tuned: it adds to what a power cut loses.
	streamInterval = 100 * time.Millisecond
	// standingEvery is the longest time between two standings in a recording, so that each of its files has one.
	standingEvery = 10 * time.Second
)

// A recorder is what the daemon keeps for recording.
type recorder struct {
	journal record.Journal
	// standing is the last that was recorded, at standingAt.
	standing   record.Standing
	standingAt time.Time
}

// recordingTime is the system clock as it was at the start, run on with no step.
func (d *daemon) recordingTime(now time.Time) unit.Instant {
	return unit.InstantOf(d.started).Add(now.Sub(d.started))
}

func (d *daemon) openJournal() {
	j := &d.recorder.journal
	j.Now = func() unit.Instant { return d.planner.SlotClock().At(unit.InstantOf(time.Now())) }
	j.Date = func(at unit.Instant) unit.Instant {
		now := time.Now()
		return d.recordingTime(now).Add(d.planner.SlotClock().System(at).Sub(unit.InstantOf(now)))
	}
	d.core.Journal, d.frames.Journal = j, j
}

// beginRecording gives a sink all events from now on. The core starts afresh, since
// only then do the events tell all that it knows.
func (d *daemon) beginRecording(sink *record.Sink) (record.Header, error) {
	host, _ := os.Hostname() // it is only a label
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.recorder.journal.Sinks() == maxRecordings {
		return record.Header{}, fmt.Errorf("%d recordings are being made already: stop one", maxRecordings)
	}
	now, cfg := time.Now(), &d.cfg
	d.recorder.journal.Add(sink)
	d.recorder.standingAt = time.Time{}
	err := d.restartCore(d.core.Address)
	d.review(now)
	return record.Header{
		Build: version.String(), Arch: runtime.GOARCH, Host: host, Card: d.card.String(), MAC: string(cfg.MAC), Power: cfg.Radio.Power,
		Width: cfg.Radio.Width, Rate: cfg.Radio.Rate, Range: cfg.Schedule.Range, Target: cfg.Schedule.Target, Stretch: cfg.Testbed.Stretch,
		Began: d.recordingTime(now),
	}, err
}

func (d *daemon) endRecording(sink *record.Sink) {
	d.locked(func() {
		d.recordWritten()
		d.recorder.journal.Remove(sink)
	})
}

// Record writes a recording to a client, until that fails.
func (d *daemon) Record(payloads bool, begun func() io.Writer) error {
	sink := &record.Sink{Payloads: payloads}
	header, err := d.beginRecording(sink)
	defer d.endRecording(sink)
	if err != nil {
		return err
	}
	w := begun()
	for blocks := record.AppendHeader(nil, header, header.Began, false); ; blocks = sink.Take(blocks) {
		if _, err := w.Write(blocks); err != nil {
			return err
		}
		time.Sleep(streamInterval)
	}
}

// recordToDisk begins the recording of the configuration, and returns the loop that writes it until ctx ends.
func (d *daemon) recordToDisk(ctx context.Context) (loop func(), err error) {
	cfg := d.cfg.Record
	sink, disk := &record.Sink{Payloads: cfg.Payloads}, store.Store{Directory: cfg.Directory, MaxBytes: int64(cfg.MaxSize) * 1e6}
	disk.Header, err = d.beginRecording(sink)
	var blocks []byte
	var dropped uint64
	write := func() {
		blocks = sink.Take(blocks)
		err := disk.Write(blocks, d.recordingTime(time.Now()))
		if was := dropped; err == nil {
			if dropped = sink.Dropped(); dropped > was {
				err = errors.New("the disk is too slow")
			}
		}
		if err != nil {
			d.locked(func() {
				d.standing.Note(time.Now(), "record_failed", fmt.Sprintf("the recording has a gap: %v", err),
					"make room in "+cfg.Directory+", and see that cpsd may write there; under its unit, only /var/lib/cpsd will do")
			})
		}
	}
	return func() {
		_ = repeat(ctx, store.Interval, func() error { write(); return nil })
		d.endRecording(sink)
		write()
		_ = disk.Close() // all is synced
	}, err
}

// recordWritten records what the gate has sent. The caller holds the lock.
func (d *daemon) recordWritten() {
	j, clock := &d.recorder.journal, d.planner.SlotClock()
	if !d.gate.TakeWritten(func(w tdma.Written) {
		j.Sent(clock.At(w.At), record.Sent{Sum: record.Sum(w.Label), From: d.core.Address, Waited: w.Waited, Broadcast: w.Broadcast, Repeat: w.Repeat})
	}) {
		j.Gap()
	}
	j.Flush()
}

// recordStanding records a status, if it says something new.
func (d *daemon) recordStanding(s *control.Status) {
	d.mu.Lock()
	defer d.mu.Unlock()
	r := &d.recorder
	if !r.journal.On() {
		return
	}
	was, is := r.standing, record.Standing{
		State: string(s.State), Reason: s.Reason, Sending: string(s.Schedule.Sending), Clock: string(s.Clock.Source), OnAir: s.Radio.OnAir,
	}
	for _, p := range s.Problems {
		is.Problems = append(is.Problems, record.Problem{Reason: p.Reason, Detail: p.Detail})
	}
	if was.State != is.State || was.Reason != is.Reason || was.Sending != is.Sending || was.Clock != is.Clock || was.OnAir != is.OnAir ||
		!slices.EqualFunc(was.Problems, is.Problems, func(a, b record.Problem) bool { return a.Reason == b.Reason }) || s.Time.Sub(r.standingAt) > standingEvery {
		r.standing, r.standingAt = is, s.Time
		r.journal.Standing(is)
	}
}
