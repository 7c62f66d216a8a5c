package daemon

import (
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/report"
)

// Status returns the counters, and the standing that is in force. Like the
// other readings here, it changes nothing.
func (d *daemon) Status() control.Status {
	d.mu.Lock()
	defer d.mu.Unlock()
	radio := d.radios.data().State()
	counts := d.counts()
	s := report.Status(&d.cfg, radio, counts)
	s.RecentQueueDelay = new(d.waits.Of(counts.Gate.Delay))
	s.Time, s.Uptime, s.Clock.RealTime = time.Now(), control.SecondsOf(time.Since(d.started)), d.gate.RealTime() == nil
	if radio.Address != [6]byte{} {
		s.Radio.Address = d.core.Address.String()
	}
	if d.gps != nil {
		s.Position.Source, s.Position.Device = "gpsd", d.gps.State().Device
	}
	s.SetCore(d.core.Status(), d.core.Links(), d.core.Strangers())
	d.standing.Describe(&s)
	return s
}

func (d *daemon) counts() *report.Counts {
	c := &report.Counts{Gate: d.discountLost(d.gate.Counts()), Planner: d.planner.Counts(), Received: &d.frames, TAPOverflows: d.tapOverflows, Keys: len(d.keys)}
	for _, r := range d.radios {
		c.RadioOverruns += r.State().Overruns
	}
	return c
}

// Neighbors returns the vehicles that the node knows.
func (d *daemon) Neighbors() control.Neighbors {
	d.mu.Lock()
	defer d.mu.Unlock()
	return control.NeighborsOf(time.Now(), d.core.Neighbors())
}

// Links returns the links into the node.
func (d *daemon) Links() control.Links {
	d.mu.Lock()
	defer d.mu.Unlock()
	return control.LinksOf(time.Now(), d.core.Links())
}

// Slots returns the use of the slots of the present cycle.
func (d *daemon) Slots() control.Slots {
	d.mu.Lock()
	defer d.mu.Unlock()
	first, uses := d.core.Slots()
	return control.SlotsOf(time.Now(), d.cfg.Schedule.Slot, first, uses)
}
