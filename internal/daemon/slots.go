package daemon

import (
	"context"
	"encoding/binary"
	"fmt"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/config"
	"cpsd/tdma"
	"cpsd/unit"
)

// These are in slot time.
const (
	// Every planInterval, slots are planned up to the horizon. The core allows
	// 50 ms, and the difference is how late the planner may run without losing a slot.
	planInterval = 20 * time.Millisecond
	horizon      = 48 * time.Millisecond
	// waitOut is the longest step back that is sat out, so that a leap second costs no links.
	waitOut = 1500 * time.Millisecond
	// stallTime is the shortest pause of the planner that the operator hears of.
	stallTime = 500 * time.Millisecond
)

// A planner advances the core a little ahead of time, and grants the gate its slots.
type planner struct {
	next unit.Slot
	// planned is when the planner last ran, and resumed when it last did so after a stall.
	planned, resumed time.Time
	// progress is the gate's, at that time.
	progress tdma.Progress
	// beats counts the rounds in which both the planner and the gate's thread ran.
	beats uint64

	beacon, beaconWire [tdma.MaxFrame]byte
}

func (d *daemon) planSlots(ctx context.Context, interval time.Duration) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			d.mu.Lock()
			d.plan(time.Now())
			d.mu.Unlock()
		}
	}
}

// plan is the slot path. It allocates nothing unless something is wrong.
func (d *daemon) plan(now time.Time) {
	if step := d.steps.Step(); step != 0 {
		d.stepped(step, "the system clock")
		now = time.Now()
	}
	if pause := now.Sub(d.planned); d.planned.IsZero() {
		d.review()
	} else if pause > d.clock.Real(stallTime) {
		d.resumed = now
		d.note("stalled", fmt.Sprintf("cpsd did not run for %v, and sent nothing meanwhile", pause.Round(10*time.Millisecond)),
			"unless it was stopped on purpose, look for what holds up this machine")
	}
	d.planned = now

	progress := d.gate.Progress()
	if sent := progress.Broadcasts - d.progress.Broadcasts; sent > 0 {
		d.node.Sent(int(sent))
	}
	// A notice is longer than the horizon, so no claim of a missed beacon has been granted yet.
	if progress.BeaconsMissed != d.progress.BeaconsMissed {
		d.node.Unsent()
	}
	if progress.Turns != d.progress.Turns {
		d.beats++
	}
	d.progress = progress

	length, at := d.timing.Slot, d.clock.At(unit.InstantOf(now))
	if first := at.Slot(length) + 1; d.next < first || d.next.Start(length).Sub(at) > waitOut {
		d.next = first
	}
	for last := at.Add(horizon).Slot(length); d.next <= last; d.next++ {
		d.planSlot(d.next)
	}
	d.gate.Commit()
}

func (d *daemon) planSlot(slot unit.Slot) {
	beacon, due := d.node.Advance(slot)
	d.standStill(slot)
	if d.muted || d.cfg.MAC == config.CSMA {
		return
	}
	length := d.timing.Slot
	w := tdma.Window{Start: d.clock.System(slot.Start(length)), End: d.clock.System((slot + 1).Start(length))}
	if d.node.Holds() {
		d.gate.Grant(w)
	}
	if !due {
		return
	}
	frame := append(append(d.beacon[:0], broadcast[:]...), d.address[:]...)
	frame = append(binary.BigEndian.AppendUint16(frame, cps.EtherType), beacon.Payload...)
	wire, socket, err := d.beaconRadio().Encode(d.beaconWire[:0], frame)
	if err != nil {
		d.beaconsLost++
		d.node.Unsent()
		return
	}
	w.Start = w.Start.Add(d.clock.Real(beacon.Offset))
	d.gate.Plan(tdma.Frame{Socket: socket, Bytes: wire, Airtime: d.clock.Real(d.timing.Airtime(len(beacon.Payload)))}, w)
}

// behind says that the process has just been stalled, so that what it reads now
// has waited in the kernel for that long.
func (d *daemon) behind(now time.Time) bool {
	const catchUp = 50 * time.Millisecond
	return now.Sub(d.planned) > d.clock.Real(stallTime) || now.Sub(d.resumed) < catchUp
}
