package table

import (
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A Locator gives the node's own state at any time.
type Locator interface {
	At(unit.Instant) motion.State
}

// A Source is the beacon that some records came in.
type Source struct {
	// Slot is the one in which it was sent.
	Slot unit.Slot
	// Distance is that of its sender.
	Distance unit.Metres
	// Misplaced says that the sender is too far away to be heard, so one of the
	// two positions is wrong. The sender is then taken to be right here.
	Misplaced bool

	arrived      unit.Instant
	own          Locator
	here, origin motion.Vec
	overlap      float64
}

// Source describes a beacon, by its stamp, its arrival and its sender's position.
func (t *Table) Source(stamp, arrived unit.Instant, origin motion.Vec, own Locator, ownRange unit.Metres) Source {
	s := Source{Slot: stamp.Slot(t.cal.Slot), arrived: arrived, own: own, here: own.At(arrived).Pos, origin: origin}
	s.Distance = unit.Metres(origin.Sub(s.here).Len())
	if s.Misplaced = s.Distance > max(maxHearing, maxHearingRanges*ownRange); s.Misplaced {
		s.origin = s.here
	}
	// This is roughly the share of our listeners that also heard the beacon.
	s.overlap = max(minOverlap, 1-float64(s.Distance/(2*ownRange)))
	return s
}

// An Intake says what became of a record.
type Intake struct {
	// Vehicle is nil if the record was rejected, or is an expired one of an unknown vehicle.
	Vehicle *Vehicle
	// Unknown says that the vehicle was not in the table before.
	Unknown bool
	// Stored says that the record is now the vehicle's newest.
	Stored bool
	Reason reject.Reason
}

// Take stores a record, unless the table has one that is as new.
func (t *Table) Take(s *Source, e *wire.Envelope) Intake {
	made, v := s.Slot-unit.Slot(e.Age), t.Find(e.Address)
	unknown := v == nil
	if !unknown && made <= v.Made {
		if made == v.Made {
			v.Repeats += s.overlap
		}
		return Intake{Vehicle: v}
	}
	if t.parsed.Parse(e.Body, t.cal.Cycle) != nil {
		return Intake{Unknown: unknown, Reason: reject.Malformed}
	}
	if !t.plausible(&t.parsed, e) {
		return Intake{Unknown: unknown, Reason: reject.Absurd}
	}
	at := made.Start(t.cal.Slot)
	expires := at.Add(life(time.Duration(t.parsed.Next/t.cal.Turns) * t.cal.Slot))
	if expires <= s.arrived && e.Age > 0 {
		return Intake{Vehicle: v, Unknown: unknown}
	}
	if unknown {
		if v = t.Add(e.Address); v == nil {
			return Intake{Unknown: true, Reason: reject.TableFull}
		}
	}
	v.Record, t.parsed = t.parsed, v.Record
	v.Made, v.Expires, v.Repeats, v.Misplaced = made, expires, s.overlap, s.Misplaced
	v.body = append(v.body[:0], e.Body...)
	v.Reported = motion.State{At: at, Pos: s.origin.Add(e.Place), Vel: v.Vel}
	switch {
	case s.Misplaced:
		v.Reported.Vel = s.own.At(at).Vel
	case t.options.Hold:
		v.Reported.Vel = motion.Vec{}
	}
	return Intake{Vehicle: v, Unknown: unknown, Stored: true}
}

// life is how long a record lasts, given its vehicle's beacon interval.
func life(interval time.Duration) time.Duration {
	return baseLife + time.Duration(lifeIntervals*float64(interval))
}

// plausible says whether a vehicle that keeps to the protocol can have made a record.
func (t *Table) plausible(r *wire.Record, e *wire.Envelope) bool {
	c, taken := t.cal, 0
	if r.Parts != 0 && r.Parts < c.Whole() {
		return false
	}
	for _, claim := range r.Claims {
		if !c.IsData(int(claim.Slot)) {
			return false
		}
		if r.Parts != 0 {
			if index, _, valid := c.StartOf(c.PartAt(int(claim.Slot), int(claim.Rank), r.Parts)); !valid || index != int(claim.Slot) {
				return false
			}
		}
		if claim.Taken {
			taken++
		}
	}
	low, high, asked := t.options.Weakest, t.options.Strongest, r.Requirement
	return asked.Target >= low.Target && asked.Target <= high.Target && asked.Range >= low.Range && asked.Range <= high.Range &&
		len(e.Body) <= maxRecordBytes && time.Duration(e.Age)*c.Slot <= 2*life(calendar.MaxInterval) &&
		r.Vel.Len2() <= float64(motion.MaxSpeed*motion.MaxSpeed) &&
		r.Next/c.Turns <= int(c.Slots(2*calendar.MaxInterval)) && r.Start <= c.Cycle && r.TakeStart <= int(c.Slots(calendar.MaxNotice)) &&
		r.Want <= c.DataSlots && (!r.ONAMA || len(r.Claims) == 0) && taken <= c.DataSlots/2
}

// Follow gives a stored record to its vehicle's filter, if the vehicle is near
// enough to be at either end of a link. It says whether it is.
func (t *Table) Follow(s *Source, v *Vehicle, ownRange unit.Metres) bool {
	limit := nearRanges * max(v.Requirement.Range, ownRange)
	if v.Misplaced || v.Reported.Pos.Sub(s.here).Len2() > float64(limit*limit) {
		v.Near = nil
		return false
	}
	if v.Near == nil {
		v.Near = &Near{}
		v.Near.Link.Meter.Listen(s.Slot.Start(t.cal.Slot))
	}
	if near := v.Near; !t.options.Unfiltered {
		m := motion.Measurement{At: v.Reported.At, Pos: v.Reported.Pos, PosError: motion.ReportError, HasSpeed: true, HasTrack: true}
		m.Speed, m.Track = plane.Course(v.Vel)
		if near.filtered = near.filter.Measure(m, near.lead); !near.filtered {
			near.filter.Reset()
		}
	}
	return true
}
