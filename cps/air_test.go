package cps_test

import (
	"cmp"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/plane"
)

// step takes each car through the slot that starts next by its own clock.
func (f *fleet) step() {
	f.t.Helper()
	f.air = f.air[:0]
	for _, c := range f.cars {
		if !c.off {
			f.tick(c)
		}
	}
	for _, fr := range f.air {
		f.deliver(fr)
	}
	for _, c := range f.cars {
		c.pos = c.pos.Add(c.vel.Scale(f.cfg.Slot.Seconds()))
	}
	f.now += f.cfg.Slot
}

// A frame is handed over at a true time. One of data has no beacon.
type frame struct {
	from   *car
	at     time.Duration
	beacon []byte
}

func (f *fleet) tick(c *car) {
	c.ahead += time.Duration(c.drift * float64(f.cfg.Slot))
	c.correction = c.Steer(c.clock(f.now))
	if f.now%fixEvery < f.cfg.Slot {
		fix := &c.fix
		*fix = cps.Fix{At: c.clock(f.now), HasSpeed: true, HasTrack: true}
		fix.Position.Lat, fix.Position.Lon = f.plane.Position(c.pos)
		if fix.Speed, fix.Track = plane.Course(c.vel); c.receiver == nil || c.receiver(fix) {
			c.Locate(*fix)
		}
	}
	slot := c.clock(f.now + f.cfg.Slot - 1).Slot(f.cfg.Slot)
	if slot == c.slot {
		return // a step back of less than a slot
	}
	c.slot = slot
	start := f.now + slot.Start(f.cfg.Slot).Sub(c.clock(f.now))
	if beacon, ok := c.Advance(slot); ok && c.late != nil && c.late() {
		c.Unsent()
	} else if ok {
		c.beacons++
		f.air = append(f.air, frame{c, start + beacon.Offset, beacon.Payload})
	}
	if c.waiting && c.Holds() {
		c.Sent(1)
		c.waiting = false
		c.sent++
		f.checkOverlap(c, start)
		f.air = append(f.air, frame{from: c, at: start})
	}
	f.offer(c, start+f.cfg.Slot/2)
}

// offer runs a car's application. A frame replaces an unsent one.
func (f *fleet) offer(c *car, at time.Duration) {
	if c.period > 0 && f.now%c.period < f.cfg.Slot {
		for range max(1, f.cfg.Slot/c.period) {
			c.Offered(c.clock(at), cmp.Or(c.bytes, f.payload))
		}
		c.waiting = true
	}
}

func (f *fleet) checkOverlap(c *car, start time.Duration) {
	for _, other := range f.cars {
		switch {
		case other == c || other.sent == 0 || (start-other.sentAt).Abs() >= f.mode().Airtime(f.payload):
		case f.onOverlap != nil:
			f.onOverlap(other, c)
		case c.distance(other) < c.cfg.Requirement.Range:
			f.t.Errorf("at %v both %v and %v send", f.now, other.cfg.Address, c.cfg.Address)
		}
	}
	c.sentAt = start
}

// allowOverlap is for a time in which nodes cannot know better.
func (f *fleet) allowOverlap(during func()) {
	f.onOverlap = func(_, _ *car) {}
	during()
	f.onOverlap = nil
}

func (f *fleet) deliver(fr frame) {
	bytes := f.payload
	if fr.beacon != nil {
		bytes = len(fr.beacon)
		if offset := time.Duration(fr.from.clock(fr.at)) % f.cfg.Slot; offset+f.mode().MaxAccess()+f.mode().Airtime(bytes) > f.cfg.Slot {
			f.t.Fatalf("a beacon of %d bytes, %v into its slot, may spill out of it", bytes, offset)
		}
	}
	end := fr.at + f.onAir(bytes)
	for _, c := range f.cars {
		if c == fr.from || c.off || c.deaf || c.distance(fr.from) > f.reach {
			continue
		}
		r := cps.Reception{At: c.clock(end), From: fr.from.cfg.Address}
		if c.stamp != nil {
			r.Stamp, r.Bytes = c.stamp(end), bytes
		}
		if fr.beacon == nil {
			c.Received(r)
		} else {
			_ = c.Hear(r, fr.beacon) // the node counts what it rejects
		}
	}
	if fr.beacon != nil && f.onBeacon != nil {
		f.onBeacon(fr.from, fr.beacon)
	}
}
