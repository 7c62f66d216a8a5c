// Package airclock owns slot time where the system clock is not good enough. Nodes
// agree on it by their beacons, with no leader, and the system clock is never set.
//
// Those who agree share a scale, which is only a name. Where two scales meet, the
// lesser jumps to the other. Within one, each node steers towards its neighbours, or
// towards those nearer to an anchor: a node with a good system clock, which never moves.
package airclock

import (
	"math/rand/v2"
	"time"

	"cpsd/cps/internal/wire"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// Options are fixed when the clock is built.
type Options struct {
	Mode ofdm.Mode
	// NoAirtime is that of cps.Config.
	NoAirtime bool
	Seed      uint64
}

// A Clock turns the node's system time into slot time. Its methods take slot times,
// as the caller has them after the last Steer. Its fields hold system times.
type Clock struct {
	options Options
	rng     *rand.Rand

	anchor bool
	// Slot time is system time plus offset, which was so at base and grows by rate.
	base   unit.Instant
	offset time.Duration
	rate   float64
	// applied is what the caller adds now.
	applied time.Duration

	scale wire.Scale
	// hops is the distance from an anchor, as of upstreamAt. anchorAt dates the newest news of one.
	hops                 int
	upstreamAt, anchorAt unit.Instant
	// The last times at which the node agreed with a neighbour, jumped, steered, was led, found
	// its own scale at another time, renamed its scale, and heard a node that is no anchor.
	agreedAt, jumpedAt, steeredAt, ledAt, splitAt, renamedAt, followerAt unit.Instant
	// aloneAt is when it was last in no group.
	aloneAt unit.Instant
	// settled says that a measurement has confirmed the last jump.
	settled bool
	// misses counts the measurements in a row that put it apart from its own scale.
	misses int
	// The last miss came at missedAt, and was by missedBy.
	missedAt unit.Instant
	missedBy time.Duration
	suit     suit
	bound    bound

	stamps stamps
	log    log
}

// New returns the clock of a node that is an anchor.
func New(options Options) *Clock {
	return &Clock{options: options, rng: rand.New(rand.NewPCG(options.Seed, 0)), anchor: true, settled: true}
}

// SetAnchor says whether the system clock is good. An anchor's slot time is its system time.
func (c *Clock) SetAnchor(anchor bool) {
	switch {
	case anchor == c.anchor:
	case anchor:
		*c = Clock{options: c.options, rng: c.rng, anchor: true, settled: true, applied: c.applied, base: c.base}
	case c.base == 0: // it has never run
		c.anchor, c.scale = false, c.nextScale()
	default: // its time is still right for a while
		c.anchor, c.hops, c.anchorAt, c.upstreamAt = false, 1, c.base, 0
	}
}

// nextScale draws a name that outranks the present one.
func (c *Clock) nextScale() wire.Scale {
	return min(c.scale>>scaleChanceBits+1, maxGeneration)<<scaleChanceBits | wire.Scale(c.rng.Uint64N(1<<scaleChanceBits))
}

func (c *Clock) system(slotTime unit.Instant) unit.Instant { return slotTime.Add(-c.applied) }

func (c *Clock) offsetAt(system unit.Instant) time.Duration {
	return c.offset + time.Duration(c.rate*float64(system.Sub(c.base)))
}

func (c *Clock) slotTime(system unit.Instant) unit.Instant { return system.Add(c.offsetAt(system)) }

// Steer returns what the caller must add to its system clock from now on, in whole microseconds.
func (c *Clock) Steer(now unit.Instant) time.Duration {
	system := c.system(now)
	passed := min(system.Sub(c.base).Abs(), rateMemory)
	c.offset, c.base = c.offsetAt(system), system
	c.rate -= c.rate * float64(passed) / float64(rateMemory)
	if !c.anchor && c.scale == wire.SystemScale && system.Sub(c.anchorAt) > anchorMemory {
		c.scale = c.nextScale()
	}
	// A scale rises in rank as its group ages, so that two newcomers cannot draw a whole road along.
	if !c.inGroup(system) || c.aloneAt == 0 {
		c.aloneAt = system
	} else if generation := c.scale >> scaleChanceBits; generation > 0 && generation < seniorGeneration && system.Sub(c.aloneAt) > firstPromotion<<(generation-1) {
		c.scale += 1 << scaleChanceBits
	}
	c.applied = c.offsetAt(system.Add(planAhead)).Round(time.Microsecond)
	return c.applied
}

// Stepped is told that the system clock has jumped. A node in a group keeps its slot time.
func (c *Clock) Stepped(by time.Duration) {
	if c.inGroup(c.base) && !c.anchor {
		c.offset -= by
	}
	for _, at := range []*unit.Instant{&c.base, &c.upstreamAt, &c.anchorAt, &c.agreedAt, &c.jumpedAt, &c.steeredAt, &c.ledAt, &c.aloneAt, &c.missedAt, &c.splitAt, &c.renamedAt, &c.followerAt} {
		if *at != 0 {
			*at = at.Add(by)
		}
	}
	c.stamps, c.log, c.suit, c.bound = stamps{}, log{}, suit{}, bound{}
}

func within(now, then unit.Instant, d time.Duration) bool { return then != 0 && now.Sub(then) < d }

func (c *Clock) inGroup(now unit.Instant) bool { return within(now, c.agreedAt, groupMemory) }

// takesPart says whether the node's beacons need a clock section. Among anchors they do not.
func (c *Clock) takesPart(now unit.Instant) bool {
	return !c.anchor || within(now, c.followerAt, groupMemory)
}

// Settling says that the node has jumped to another time, and has yet to confirm it.
func (c *Clock) Settling(now unit.Instant) bool {
	return !c.settled && within(c.system(now), c.jumpedAt, settleTime)
}

// IsAnchor says that slot time is the system's.
func (c *Clock) IsAnchor() bool { return c.anchor }

// TakeFrame learns of the card's clock from any frame.
func (c *Clock) TakeFrame(at unit.Instant, stamp time.Duration, bytes int) {
	if at = c.system(at); c.takesPart(at) && bytes > 0 {
		c.stamps.correct(at, stamp, c.options.Mode.Airtime(bytes))
	}
}

// soonest is the least time from a beacon's stamp to its end.
func (c *Clock) soonest(bytes int) time.Duration {
	if c.options.NoAirtime {
		return 0
	}
	return c.options.Mode.AIFS() + c.options.Mode.Airtime(bytes)
}

// SectionBytes is the most that AppendSection would add.
func (c *Clock) SectionBytes(now unit.Instant) int {
	if !c.takesPart(c.system(now)) {
		return 0
	}
	return wire.MaxClockBytes
}

// AppendSection adds the clock section to the node's beacon, if it needs one.
func (c *Clock) AppendSection(beacon []byte, now unit.Instant) []byte {
	if now = c.system(now); !c.takesPart(now) {
		return beacon
	}
	s := wire.Clock{Scale: c.scale, InGroup: c.inGroup(now), Stamped: c.stamps.trusted()}
	if c.scale == wire.SystemScale && !c.anchor {
		s.Hops, s.AnchorAge = c.hops, max(now.Sub(c.anchorAt), 0)
	}
	for e := range c.log.toReport(now) {
		s.Timings[s.Count] = wire.Timing{Beacon: e.name, Micros: uint32(c.slotTime(e.at) / 1000)}
		if s.Count++; s.Count == wire.MaxTimings {
			break
		}
	}
	return s.Append(beacon)
}

// Sent notes the node's own finished beacon, which neighbours may report on.
func (c *Clock) Sent(own [6]byte, stamp unit.Instant, bytes int) {
	c.log.addOwn(entry{name: nameOf(own, stamp), at: c.system(stamp).Add(c.soonest(bytes))})
}

// A State is what a clock says of itself.
type State struct {
	Anchor, InGroup, Stamped bool
	// Hops is the distance from an anchor, or zero if it follows none.
	Hops int
	// Offset is added to the system clock, and grows by Rate.
	Offset time.Duration
	Rate   float64
	// Bound is the most by which the neighbours that it agrees with may differ from it, if InGroup.
	Bound time.Duration
}

// State changes nothing.
func (c *Clock) State(now unit.Instant) State {
	now = c.system(now)
	s := State{Anchor: c.anchor, InGroup: c.inGroup(now), Stamped: c.stamps.trusted(), Offset: c.applied, Rate: c.rate}
	if c.scale == wire.SystemScale && !c.anchor {
		s.Hops = c.hops
	}
	if s.InGroup {
		s.Bound = c.bound.at(now)
	}
	return s
}
