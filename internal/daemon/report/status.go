package report

import (
	"cpsd/internal/cli/version"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/plan"
	"cpsd/internal/daemon/receive"
	"cpsd/ocb"
	"cpsd/tdma"
)

// Counts are the counters of all parts, since the start.
type Counts struct {
	Gate     tdma.Counts
	Planner  plan.Counts
	Received *receive.Frames
	// TAPOverflows and RadioOverruns are frames that the kernel lost because we read too slowly.
	TAPOverflows, RadioOverruns uint64
	Keys                        int
}

// Frames accounts for every data frame.
func (c *Counts) Frames() control.Frames {
	gate, p, r := &c.Gate, &c.Planner, c.Received
	return control.Frames{
		Offered: gate.Offered + p.TooLong + p.Malformed + p.Discarded + p.Stale + p.RadioDown + c.TAPOverflows,
		Sent:    gate.Sent, Queued: gate.Queued, Escaped: gate.Overruns, SlotsSkipped: gate.SlotsSkipped,
		Urgent: p.Urgent, UrgentOverLimit: p.OverLimit, Repeats: gate.Repeated,
		Dropped: map[string]uint64{
			"queue_full":    gate.Overflowed,
			"replaced":      gate.Replaced,
			"expired":       gate.Expired + p.Stale,
			"silent":        gate.Flushed + p.Discarded,
			"radio_down":    p.RadioDown,
			"radio_refused": gate.Refused,
			"too_long":      p.TooLong,
			"malformed":     p.Malformed,
			"tap_overflow":  c.TAPOverflows,
		},
		Received: r.Delivered.Load(),
		Discarded: map[string]uint64{
			"for_others": r.ForOthers.Load(), "control_channel": r.OnControlRadio.Load(), "tap_down": r.TAPDown.Load(), "overrun": c.RadioOverruns,
			"repeat": r.Repeats.Load(),
		},
	}
}

// Beacons accounts for the node's own beacons.
func (c *Counts) Beacons() control.Beacons {
	return control.Beacons{Sent: c.Gate.BeaconsSent, Missed: c.Gate.BeaconsMissed + c.Planner.BeaconsLost, Keys: c.Keys}
}

// Status returns a status with the settings, the data radio's state and the counts.
func Status(cfg *config.Config, radio ocb.State, c *Counts) control.Status {
	return control.Status{
		Version: version.String(), MAC: string(cfg.MAC),
		Radio: control.Radio{
			Interface: cfg.Interface, Driver: radio.Driver, SendPath: string(radio.Path), OnAir: radio.OnAir,
			Frequency: cfg.Frequency, Width: cfg.Radio.Width, Rate: cfg.Radio.Rate, Power: cfg.Radio.Power,
			ControlInterface: cfg.Radio.ControlInterface, ControlFrequency: cfg.Radio.ControlFrequency,
		},
		TAP:      control.TAP{Name: cfg.TAP.Name, MTU: cfg.Timing().MTU()},
		Position: control.Position{Source: "fixed"},
		Clock:    control.Clock{Trusted: cfg.Clock.Trust},
		Schedule: control.Schedule{
			Election: cfg.Schedule.Election, Slot: control.SecondsOf(cfg.Schedule.Slot), Stretch: cfg.Testbed.Stretch,
			Access: cfg.Schedule.Access, Target: cfg.Schedule.Target, Range: cfg.Schedule.Range,
		},
		Frames: c.Frames(), Beacons: c.Beacons(),
		Lateness: histogram(c.Gate.Lateness), QueueDelay: histogram(c.Gate.Delay),
	}
}

func histogram(h tdma.Histogram) control.Histogram {
	return control.NewHistogram(h.Bounds, h.Counts, h.Sum, h.Max)
}
