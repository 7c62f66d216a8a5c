package link

import (
	"time"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Memory is how long a link may be out of range and keep its radius: the time
// over which the paper finds interference to be correlated.
const Memory = 2 * time.Second

// A Link is the way from one sender to this node.
type Link struct {
	Meter   Meter
	History History
	// Care is for a link that needs more than its sender's others get.
	Care Care

	// The sender's offset and radius at its last record.
	offset motion.Vec
	radius unit.Metres
	// inRange is when a record last placed it within its range.
	inRange unit.Instant
	away    bool
	// Measured is the end of the last sample.
	Measured unit.Instant
}

// Care is the state of a link's own controller.
type Care struct {
	Controller region.Controller
	// Radius is zero while the link goes by its sender's.
	Radius unit.Metres
	// Since counts the frames sent under that radius.
	Since Tally
	// AtLimit says that it is the largest allowed, and Hopeless that this did not help.
	AtLimit, Hopeless bool
}

// Mark takes a record, made at the given time and offset from this node, and
// returns the evidence that it gives, if any. memory is how long the link may
// have been away and still be the same.
func (l *Link) Mark(at unit.Instant, offset motion.Vec, r *wire.Record, memory time.Duration) (wire.Evidence, bool) {
	sample, reading := l.Meter.Mark(at, r.Epoch, r.Sent)
	if reading == TooLate {
		return wire.Evidence{}, false
	}
	span := float64(r.Requirement.Range)
	from, middle, to := l.offset.Len()/span, l.offset.Add(offset).Len()/2/span, offset.Len()/span
	radius := l.radius
	l.offset, l.radius = offset, r.Region.Radius
	if to > 1 {
		l.away = true
		return wire.Evidence{}, false
	}
	if reading == Began || l.away && at.Sub(l.inRange) >= memory {
		l.History, l.Care = History{}, Care{}
	}
	l.inRange, l.away = at, false
	if reading == Began || from > 1 {
		return wire.Evidence{}, false
	}
	l.History.Add(sample)
	l.Measured = at
	if l.Care.Radius > 0 {
		l.Care.Since = l.Care.Since.plus(Tally{int32(sample.Sent), int32(sample.Received), at.Sub(sample.From)})
	}
	hardness := (Hardness(from) + 4*Hardness(middle) + Hardness(to)) / 6 // Simpson's rule
	return wire.Evidence{
		Requirement: r.Requirement,
		Lost:        float64(sample.Sent - sample.Received),
		Expected:    float64(sample.Sent) * hardness * (1 - r.Requirement.Target) * allowance(sample, r.ONAMA),
		Radius:      radius,
	}, hardness > 0 && sample.Sent > 0 && !l.Care.Hopeless
}
