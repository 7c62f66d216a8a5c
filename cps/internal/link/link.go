// Package link owns the measurement of delivery. A link is measured against the
// count of frames that its sender announces, and like links are pooled.
package link

import (
	"time"

	"cpsd/cps/internal/gprk"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A Link is the way from one sender to this node.
type Link struct {
	Meter   Meter
	History History
	Own     OwnRadius
	Path    Path
	// Measured is the end of the last sample.
	Measured unit.Instant

	// offset and radius are the sender's, at its last record.
	offset motion.Vec
	radius unit.Metres
	// inRange is when a record last put the sender within its range, and away
	// says that a later one did not.
	inRange unit.Instant
	away    bool
}

// OwnRadius is the state of a link that needs a larger radius than its sender's
// other links get, and so has a controller of its own.
type OwnRadius struct {
	Controller gprk.Controller
	// Radius is zero while the link goes by its sender's.
	Radius unit.Metres
	// Since counts the frames sent under that radius.
	Since Tally
	// AtLimit says that it is the largest allowed, and Unattainable that even this did not help.
	AtLimit, Unattainable bool
}

// Feedback is what a receiver of this node said in its last beacon.
type Feedback struct {
	// Evidence is on its links from senders with this node's requirement.
	Evidence wire.Evidence
	// Request is the radius that it asks of this node, or zero.
	Request unit.Metres
}

// Mark takes the sender's record, with the time of its count and its offset from
// this node. It returns the evidence since the last record, if there is any. A link
// that was out of range for memory or longer starts anew.
func (l *Link) Mark(at unit.Instant, offset motion.Vec, r *wire.Record, memory time.Duration) (wire.Evidence, bool) {
	sample, reading := l.Meter.Mark(at, r.Epoch, r.Sent)
	l.Path.count(r.Epoch, r.Sent, sample.Received)
	if reading == TooLate {
		return wire.Evidence{}, false
	}
	sample.Obstructed = l.Path.wasBlocked || l.Path.Obstructed()
	// These are the link's lengths over the sample, in ranges.
	full := float64(r.Requirement.Range)
	from, middle, to := l.offset.Len()/full, l.offset.Add(offset).Len()/2/full, offset.Len()/full
	radius := l.radius
	l.offset, l.radius = offset, r.Region.Radius
	if to > 1 {
		l.away = true
		return wire.Evidence{}, false
	}
	if reading == Began || l.away && at.Sub(l.inRange) >= memory {
		l.History, l.Own = History{}, OwnRadius{}
	}
	l.inRange, l.away = at, false
	if reading == Began || from > 1 {
		return wire.Evidence{}, false
	}
	l.History.Add(sample)
	l.Measured = at
	if l.Own.Radius > 0 {
		l.Own.Since = l.Own.Since.plus(sample.tally())
	}
	loss := (relativeLoss(from) + 4*relativeLoss(middle) + relativeLoss(to)) / 6 // Simpson's rule
	return wire.Evidence{
		Requirement: r.Requirement,
		Lost:        float64(sample.Sent - sample.Received),
		Expected:    float64(sample.Sent) * loss * (1 - r.Requirement.Target) * allowance(r.ONAMA),
		Radius:      radius,
	}, loss > 0 && sample.Sent > 0 && !l.Own.Unattainable && !sample.Obstructed
}
