package airclock

import (
	"time"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A Beacon is an authentic one, of the node's own schedule.
type Beacon struct {
	From [6]byte
	// At is when it ended, and CardStamp that by the card's clock, or zero.
	At        unit.Instant
	CardStamp time.Duration
	Bytes     int
	Header    *wire.Header
	Clock     wire.Clock
	// Guarded says that the node has a key, so that a replay must not move it.
	Guarded bool
}

// A Verdict says whether a beacon's sender shares the node's slot time.
type Verdict uint8

// The verdicts.
const (
	// Undecided is for two anchors, between which the neighbours vote.
	Undecided Verdict = iota
	Agrees
	Differs
)

// Hear takes a beacon, and moves the clock if that is called for.
func (c *Clock) Hear(b *Beacon) Verdict {
	now, theirs := c.system(b.At), &b.Clock
	if !theirs.IsAnchor() {
		c.followerAt = now
	}
	if !c.takesPart(now) {
		return Undecided
	}
	name := nameOf(b.From, b.Header.At)
	if _, again := find(c.log.heard[:], name, now); again || b.Header.At.Sub(b.At).Abs() > maxJump {
		return Differs
	}
	now = c.stamps.correct(now, b.CardStamp, c.options.Mode.Airtime(b.Bytes))
	m := c.measure(theirs, now, c.slotTime(now).Sub(b.Header.At)-c.soonest(b.Bytes))
	c.log.addHeard(entry{name: name, at: now, foreign: !c.isOwn(theirs.Scale) || m.differs()})
	// The first release cannot prove a beacon new. Its word is taken where it is new by our own clock.
	trusted := !b.Guarded || m.proven || theirs.IsAnchor() && theirs.Count == 0 && m.ahead.Abs() < unprovenJump
	switch {
	case c.anchor && theirs.IsAnchor():
		return Undecided
	case c.anchor || b.Header.Yielding:
	case c.isOwn(theirs.Scale):
		return c.hearOwnScale(theirs, now, &m, trusted)
	case !c.outranked(theirs, now):
	case trusted || !m.differs() && m.method == common:
		c.join(theirs, now, &m)
		if m.differs() || !m.sharp {
			return Differs
		}
		return Agrees
	case !c.inGroup(now):
		c.suit.press(now, theirs.Scale, -m.ahead)
	}
	if m.differs() || theirs.Scale != c.scale && !m.sharp {
		return Differs
	}
	return Agrees
}

// isOwn says whether a scale is the node's, perhaps at another rank. So a wild clock cannot draw its group along by rising first.
func (c *Clock) isOwn(s wire.Scale) bool {
	return s == c.scale || s != wire.SystemScale && c.scale != wire.SystemScale && (s^c.scale)&(1<<scaleChanceBits-1) == 0
}

// outranked says whether the node is to take a sender's scale. That of the system
// clocks goes first, then that of a group, and then the higher.
func (c *Clock) outranked(theirs *wire.Clock, now unit.Instant) bool {
	switch inGroup := c.inGroup(now); {
	case theirs.Scale == wire.SystemScale || c.scale == wire.SystemScale:
		return theirs.Scale == wire.SystemScale && theirs.AnchorAge < anchorMemory-anchorMargin
	case theirs.InGroup != inGroup:
		return theirs.InGroup
	}
	return theirs.Scale > c.scale
}

// join takes a sender's scale, and its time unless the two agree already.
func (c *Clock) join(theirs *wire.Clock, now unit.Instant, m *measurement) {
	agreed := c.inGroup(now) && !m.differs() && m.sharp
	c.scale, c.agreedAt, c.suit = theirs.Scale, now, suit{}
	c.hops, c.upstreamAt, c.anchorAt = theirs.Hops+1, now, now.Add(-theirs.AnchorAge)
	if !agreed {
		c.jump(now, m)
	}
}

func (c *Clock) jump(now unit.Instant, m *measurement) {
	c.offset, c.splitAt = c.offset+m.ahead, 0 // it was this node that was apart
	c.jumpedAt, c.steeredAt, c.ledAt, c.misses, c.settled = now, now, now, 0, m.sharp && m.method != oneWay
	c.bound = bound{worst: [2]time.Duration{max(m.most-m.ahead, m.ahead-m.least)}, began: now, updated: now}
}

func (c *Clock) hearOwnScale(theirs *wire.Clock, now unit.Instant, m *measurement, trusted bool) Verdict {
	anchored := c.scale == wire.SystemScale
	upstream := anchored && (theirs.Hops < c.hops || !within(now, c.upstreamAt, upstreamMemory))
	young := within(now, c.jumpedAt, youngTime)
	if m.differs() || !m.sharp && theirs.IsAnchor() && theirs.Count == 0 {
		c.misses++
		switch {
		case !trusted:
		// A beacon is only ever late, so a jump that went wrong has left the node behind.
		case young && m.early && m.least > apart && m.ahead < longestSlip,
			c.misses >= maxMisses && (m.differs() || c.misses >= 2*maxMisses),
			anchored && m.differs() && m.sharp && now.Add(-theirs.AnchorAge).Sub(c.anchorAt) > fresherBy:
			c.jump(now, m)
			c.anchorAt = max(c.anchorAt, now.Add(-theirs.AnchorAge))
		case !young && theirs.InGroup:
			if within(now, c.missedAt, splitMemory) && (m.ahead-c.missedBy).Abs() < hostDoubt {
				c.splitAt = now
			}
			c.missedAt, c.missedBy = now, m.ahead
		}
		if m.differs() {
			return Differs
		}
	}
	if trusted {
		c.scale = max(c.scale, theirs.Scale)
	}
	if !m.sharp || m.method == oneWay && (!theirs.IsAnchor() || !trusted) {
		return Agrees
	}
	c.misses, c.agreedAt = 0, now
	c.bound.take(now, m)
	if upstream {
		c.hops, c.upstreamAt = theirs.Hops+1, now
	}
	if anchored {
		c.anchorAt = max(c.anchorAt, now.Add(-theirs.AnchorAge))
	} else if within(now, c.splitAt, splitMemory) && !within(now, c.renamedAt, splitMemory) {
		// One group has drifted into two. Under a new name, this half draws the other in.
		// A single wild clock never gets here, since it agrees with nobody.
		c.scale, c.renamedAt = c.nextScale(), now
	}
	switch {
	case upstream:
		c.steer(now, m, &c.ledAt, 1)
	case anchored && theirs.Hops > c.hops:
		c.steer(now, m, &c.steeredAt, downstreamShare)
	default:
		c.steer(now, m, &c.steeredAt, 0.5)
	}
	return Agrees
}

// steer moves the clock towards a neighbour's, and its rate too. It goes at most the
// share most of the way, and less the sooner it is after last, when it did so for a like neighbour.
func (c *Clock) steer(now unit.Instant, m *measurement, last *unit.Instant, most float64) {
	pace := rough
	if m.fine && m.method == common {
		pace = fine
	}
	passed := min(max(now.Sub(*last), 0), groupMemory)
	share := most * float64(passed) / (float64(passed) + most*float64(pace.offset))
	ahead := min(max(m.ahead, -apart), apart)
	if !c.settled {
		ahead = m.ahead
		share, c.settled = max(share, 0.5), true
	} else {
		taken := min(max(m.ahead, -pace.clip), pace.clip)
		c.offset, c.base = c.offsetAt(now), now
		c.rate = min(max(c.rate+share*float64(taken)/float64(max(pace.rate, 2*passed)), -maxRate), maxRate)
	}
	c.offset += time.Duration(share * float64(ahead))
	*last = now
}

// A suit is a lone node's wait for proof that another scale's beacons are new.
type suit struct {
	scale wire.Scale
	since unit.Instant
	// ahead is how far the node is ahead of that scale.
	ahead time.Duration
}

func (s *suit) press(now unit.Instant, scale wire.Scale, ahead time.Duration) {
	if !within(now, s.since, suitPause) {
		s.scale, s.since = scale, now
	}
	if scale == s.scale {
		s.ahead = ahead
	}
}

// Waiting says whether the node waits for such proof, and how far it is ahead of those whom it waits for.
func (c *Clock) Waiting(now unit.Instant) (ahead time.Duration, waiting bool) {
	return c.suit.ahead, within(c.system(now), c.suit.since, suitTime)
}
