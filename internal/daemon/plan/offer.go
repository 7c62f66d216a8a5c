package plan

import (
	"encoding/binary"
	"math/rand/v2"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/record"
	"cpsd/tdma"
	"cpsd/unit"
)

// A Class says how an application's frame is queued.
type Class struct {
	// Streams take turns, and each keeps its order.
	Stream uint32
	// State says that the frame brings the news of all before it in its stream, and so replaces them.
	State bool
	// Urgent frames go at once, with repeats, up to a rate limit.
	Urgent bool
}

// Offer queues an application's frame, or counts why it does not.
func (p *Planner) Offer(frame []byte, class Class, now time.Time) {
	payload := len(frame) - ether.HeaderBytes
	switch {
	case payload < 0 || ether.IsBeacon(frame) || ether.IsRepeat(frame):
		p.counts.Malformed++
		return
	case payload > p.MTU:
		p.counts.TooLong++
		return
	case p.Stalled(now):
		p.counts.Stale++
		return
	}
	at := p.SlotClock().At(unit.InstantOf(now))
	p.Core.Journal.Frame(record.KindOffer, record.Frame{Reception: cps.Reception{At: at}, Ethernet: frame})
	urgent, radio := class.Urgent && p.admitUrgent(now), p.DataRadio
	if (urgent || p.Core.shortBackoff && !p.open) && p.VoiceRadio != nil {
		radio = p.VoiceRadio
	}
	atOnce := urgent && !p.urgentWaits()
	if !atOnce {
		p.Core.Offered(at, payload)
	}
	switch f, err := p.encode(radio, frame); {
	case err != nil:
		p.counts.RadioDown++
	case p.orders.Discard && (!atOnce || !p.orders.UrgentPasses):
		p.counts.Discarded++
	default:
		f.Broadcast = p.countsOnLinks(frame)
		f.Stream, f.State, f.Urgent = class.Stream, class.State, urgent
		p.Gate.Enqueue(f)
		if atOnce {
			p.repeat(radio, frame, at)
		}
	}
}

// countsOnLinks says whether a frame counts as sent to the neighbours. Only a
// broadcast under our address does, since they credit a frame to its source.
func (p *Planner) countsOnLinks(frame []byte) bool {
	return ether.IsGroup(frame) && ether.Source(frame) == p.Core.Address
}

// admitUrgent applies the rate limit, a token bucket, and counts its verdict.
func (p *Planner) admitUrgent(now time.Time) bool {
	interval := p.Clock.Real(urgentInterval)
	debt := max(p.urgentDebt-max(now.Sub(p.urgentAt), 0), 0)
	if debt+interval > UrgentBurst*interval {
		p.counts.OverLimit++
		return false
	}
	p.urgentDebt, p.urgentAt = debt+interval, now
	p.counts.Urgent++
	return true
}

// repeat queues the repeats of an urgent frame, unless they would be too long.
// The gaps are random, so that two senders who cannot hear each other do not collide each time.
func (p *Planner) repeat(radio Radio, frame []byte, at unit.Instant) {
	var random rand.PCG
	random.Seed(uint64(at)+p.counts.Urgent, binary.BigEndian.Uint64(frame[4:])) // the source ends these bytes
	frame = ether.AppendRepeat(p.beacon[:0], frame, uint16(random.Uint64()))
	f, err := p.encode(radio, frame)
	if err != nil || len(frame)-ether.HeaderBytes > p.MTU {
		return
	}
	var after [tdma.Repeats]time.Duration
	var delay time.Duration
	for i := range after {
		delay += repeatGap - repeatJitter + time.Duration(random.Uint64()%uint64(2*repeatJitter/time.Microsecond))*time.Microsecond
		after[i] = p.Clock.Real(delay)
	}
	f.Broadcast = p.countsOnLinks(frame)
	p.Gate.Repeat(f, after)
}
