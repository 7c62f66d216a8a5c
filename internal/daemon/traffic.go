package daemon

import (
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"cpsd/gpsd"
	"cpsd/internal/daemon/classify"
	"cpsd/internal/daemon/tap"
	"cpsd/ocb"
	"cpsd/tdma"
)

// plan runs the planner once. The caller holds the lock.
func (d *daemon) plan(now time.Time) {
	if step := d.steps.Step(); step != 0 {
		d.clockStepped(step, "the system clock")
		now = time.Now()
	}
	d.followDevice(now)
	d.setOffset(now)
	defer d.recordWritten()
	if stall := d.planner.Plan(now); stall > 0 {
		d.standing.Note(now, "stalled", fmt.Sprintf("cpsd did not run for %v, and sent nothing meanwhile", stall.Round(10*time.Millisecond)),
			"unless it was stopped on purpose, look for what holds up this machine")
	}
}

// setOffset adds clock.offset to the system clock, and a test bed's drift.
func (d *daemon) setOffset(now time.Time) {
	d.clock.Offset = d.cfg.Clock.Offset + time.Duration(1e-6*d.cfg.Testbed.Drift*float64(now.Sub(d.started)))
	d.planner.Clock = d.clock
}

// readTAP queues the applications' frames until the device is closed.
func (d *daemon) readTAP() error {
	buf := make([]byte, tdma.MaxFrame) // the kernel cuts a longer frame short, and it is still too long
	for {
		n, err := d.tap.Read(buf)
		if errors.Is(err, os.ErrClosed) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("the TAP device is gone (%w): start cpsd again to make a new one", err)
		}
		d.locked(func() { d.offer(buf[:n], time.Now()) })
	}
}

// offer classifies a frame from the TAP device, and queues it. The caller holds the lock.
func (d *daemon) offer(frame []byte, now time.Time) {
	rules := classify.Rules{UrgentDSCP: d.cfg.Urgent.DSCP, UrgentPorts: d.cfg.Urgent.BTPPorts, StatePorts: d.cfg.Queue.StatePorts}
	marked := tap.TakeMark(frame)
	d.followFrame(frame, now)
	d.planner.Offer(frame, rules.Of(frame, marked), now)
}

// markPriorities keeps the TAP device marking the frames that urgent.priorities names.
func (d *daemon) markPriorities() {
	var priorities []int
	d.locked(func() { priorities = d.cfg.Urgent.Priorities })
	if err := d.tap.MarkPriorities(priorities); err != nil {
		d.locked(func() {
			d.standing.Note(time.Now(), "priority_unread", fmt.Sprintf("a socket's priority makes no frame urgent, as this kernel has no nftables egress hook (%v)", err),
				"use Linux 5.16 or later, or mark urgent frames by DSCP and set urgent.priorities = []")
		})
	}
}

// readAir passes on what a radio receives until it is closed.
func (d *daemon) readAir(r *radio) error {
	buf := make([]byte, ocb.BufferSize)
	for {
		f, err := r.Receive(buf)
		if errors.Is(err, net.ErrClosed) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("receiving on %s: %w", r.name, err)
		}
		d.takeFrame(r, f)
	}
}

func (d *daemon) takeFrame(r *radio, f ocb.Frame) {
	d.mu.Lock()
	deliver := d.frames.Sort(&d.core, &d.addresses, d.planner.SlotClock(), f, r != d.radios.data())
	d.mu.Unlock()
	if deliver != nil {
		d.frames.Deliver(d.tap, deliver)
	}
}

func (d *daemon) takeFix(fix gpsd.Fix) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if dated, ok := d.fixes.Take(fix, &d.cfg, d.planner.SlotClock()); ok {
		d.core.Locate(dated)
	}
}
