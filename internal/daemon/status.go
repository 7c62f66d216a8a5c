package daemon

import (
	"slices"
	"time"

	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/control"
	"cpsd/tdma"
)

// Status returns the daemon's state and its counters.
func (d *daemon) Status() control.Status {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.review()
	cfg, gate, radio := &d.cfg, d.gate.Counts(), d.dataRadio().State()
	s := control.Status{
		Time: time.Now(), Version: version.String(), Uptime: control.SecondsOf(time.Since(d.started)),
		State: d.state, MAC: string(cfg.MAC),
		Radio: control.Radio{
			Interface: cfg.Interface, Driver: radio.Driver, SendPath: string(radio.Path), OnAir: radio.OnAir,
			Frequency: cfg.Frequency, Width: cfg.Radio.Width, Rate: cfg.Radio.Rate, Power: cfg.Radio.Power,
			ControlInterface: cfg.Radio.ControlInterface, ControlFrequency: cfg.Radio.ControlFrequency,
		},
		TAP:      control.TAP{Name: cfg.TAP.Name, MTU: d.timing.MTU()},
		Position: control.Position{Source: "fixed"},
		Clock:    control.Clock{Trusted: cfg.Clock.Trust, Steps: d.stepCount, RealTime: d.gate.RealTime() == nil},
		Schedule: control.Schedule{
			Election: cfg.Schedule.Election, Slot: control.SecondsOf(cfg.Schedule.Slot), Stretch: cfg.Testbed.Stretch,
			Target: cfg.Schedule.Target, Range: cfg.Schedule.Range,
		},
		Frames:   d.frames(gate),
		Beacons:  d.beacons(gate),
		Lateness: histogram(gate.Lateness), QueueDelay: histogram(gate.Delay),
	}
	s.SetCore(d.coreStatus(), d.node.Links(), d.node.Strangers())
	if radio.Address != [6]byte{} {
		s.Radio.Address = d.address.String()
	}
	if d.gps != nil {
		s.Position.Source, s.Position.Device = "gpsd", d.gps.State().Device
	}
	if d.kernelErr == nil && !d.kernel.Abandoned {
		s.Clock.Error = new(control.SecondsOf(d.kernel.Error))
	}
	if len(d.blocking) > 0 {
		s.Reason = d.blocking[0].Reason
	}
	s.Problems = slices.Concat(d.blocking, d.warnings, judgeNeighbours(s.Links, s.Strangers))
	return s
}

func histogram(h tdma.Histogram) control.Histogram {
	return control.NewHistogram(h.Bounds, h.Counts, h.Sum, h.Max)
}

// Neighbors returns the vehicles that the node knows.
func (d *daemon) Neighbors() control.Neighbors {
	d.mu.Lock()
	defer d.mu.Unlock()
	return control.NeighborsOf(time.Now(), d.node.Neighbors())
}

// Links returns the links into the node.
func (d *daemon) Links() control.Links {
	d.mu.Lock()
	defer d.mu.Unlock()
	return control.LinksOf(time.Now(), d.node.Links())
}

// Slots returns the use of the slots of the present frame.
func (d *daemon) Slots() control.Slots {
	d.mu.Lock()
	defer d.mu.Unlock()
	first, uses := d.node.Slots()
	return control.SlotsOf(time.Now(), d.timing.Slot, first, uses)
}
