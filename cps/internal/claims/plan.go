package claims

import (
	"math"
	"slices"
	"time"

	"cpsd/cps/internal/demand"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// Notice is how long a claim is announced before it is used: time for its
	// record to cross the region, and for a clashing one to come back.
	Notice = 600 * time.Millisecond
	// shortNotice serves where most slots are free, and two vehicles will
	// hardly choose the same at once.
	shortNotice = 50 * time.Millisecond
	// roomy is the share of closed slots below which that is so.
	roomy = 0.6
	// spareHz is the rate of slots that a node keeps on a roomy channel beyond
	// its need, so that a first frame does not wait for a claim.
	spareHz = 10
	// leastSlots is what a node keeps of a crowded frame even when idle.
	leastSlots = 1
)

// A Situation is what a node knows when it plans its claims.
type Situation struct {
	Slot unit.Slot
	// Next is the time until its next beacon.
	Next time.Duration
	// Others have been surveyed, and related to a region of this Reach.
	Others []*table.Vehicle
	Reach  unit.Metres
	Vel    motion.Vec
	Need   demand.Need
}

// A plan is the working state of one round.
type plan struct {
	*Election
	Situation
	census
	// claims are those of the new record, and lasting the slots of those that
	// will outlive it, in order.
	claims  []wire.Claim
	lasting []int
	// free and owned are the slots that no vehicle, and that one or two, close.
	free, owned []prospect
	// closed is the share of the data slots that others close.
	closed float64
	rhythm rhythm
	pull   pull
	// bare says that it began the round with no lasting claim. It may then take
	// from any single owner that has more.
	bare bool
	// longest is the longest notice that a take may need in this round.
	longest time.Duration
}

// Want returns the slots in a frame that a node announces as its need.
func Want(need demand.Need, dataSlots int) int { return min(max(need.Slots, leastSlots), dataSlots) }

// Plan puts the claims, and the starts of those that are pending, in the node's next record.
func (e *Election) Plan(r *wire.Record, s Situation) {
	p := &e.plan
	p.Election, p.Situation = e, s
	p.stride.begin(e.cal.DataSlots)
	p.take(s.Others, e.cal.Frame, s.Reach)
	p.review()
	p.look()
	p.bare = len(p.lasting) == 0

	want := Want(s.Need, e.cal.DataSlots)
	keep := want
	if spare := int(spareHz * e.cal.Length().Seconds()); p.closed < roomy && spare > want {
		keep, p.Need.Period = spare, 0
	}
	limit, strict := p.share()
	if strict {
		want, keep = min(want, limit), min(keep, limit)
	}
	p.rhythm.set(p)
	p.release(keep)

	// A record has one start for each kind, so new claims wait until the last are in force.
	elapsed := int(s.Slot - e.self.Made)
	r.Start, r.TakeStart = max(e.self.Start-elapsed, 0), max(e.self.TakeStart-elapsed, 0)
	if len(p.lasting) < keep {
		p.feelPull()
		if !p.waiting(false) {
			p.claimFree(min(keep, limit))
			r.Start = int(e.cal.Slots(p.notice()))
		}
		r.TakeStart = p.takeOwned(want, r.TakeStart)
	}
	slices.SortFunc(p.claims, func(a, b wire.Claim) int { return int(a.Slot) - int(b.Slot) })
	r.Claims = append(r.Claims[:0], p.claims...)
}

// waiting says whether a claim, taken or free, has yet to come into force.
func (p *plan) waiting(taken bool) bool {
	return slices.ContainsFunc(p.claims, func(c wire.Claim) bool { return c.Pending && c.Taken == taken })
}

// notice is how long a claim on a free slot is announced.
func (p *plan) notice() time.Duration {
	if p.closed < roomy {
		return max(shortNotice, p.cal.ControlPeriod())
	}
	return p.crowdedNotice()
}

func (p *plan) crowdedNotice() time.Duration {
	return min(max(Notice, 12*p.cal.ControlPeriod()), p.cal.Length())
}

// review drops the claims that will be lost before their next use, and sets
// aside those that will be lost before the next beacon could replace them.
func (p *plan) review() {
	p.claims, p.lasting = p.claims[:0], p.lasting[:0]
	slotSeconds := p.cal.Slot.Seconds()
	for _, c := range p.self.Claims {
		lost, contested := p.lostIn(p.self, c, p.Slot, slotSeconds)
		use := p.cal.Next(max(p.Slot, p.self.InForce(c)), int(c.Slot))
		if lost <= float64(use-p.Slot)*slotSeconds {
			continue
		}
		c.Pending = p.Slot < p.self.InForce(c)
		c.Taken = c.Taken && (contested || c.Pending)
		p.claims = append(p.claims, c)
		if lost > (p.Next + Notice).Seconds() {
			p.lasting = append(p.lasting, int(c.Slot))
		}
	}
}

// look finds the slots that could be claimed.
func (p *plan) look() {
	p.free, p.owned = p.free[:0], p.owned[:0]
	closed := 0
	for slot := range p.cal.Frame {
		if !p.cal.IsData(slot) || p.held[slot] {
			continue
		}
		pr := p.prospect(slot, p.Reach)
		// A slot that is heard in use has a holder, though no record has told of it.
		if pr.blockers == 0 && p.Slot-p.heard[slot] >= unit.Slot(p.cal.Frame) {
			p.free = append(p.free, pr)
			continue
		}
		if closed++; pr.blockers > 0 && pr.blockers <= len(pr.owners) && !pr.taken {
			p.owned = append(p.owned, pr)
		}
	}
	p.closed = float64(closed) / float64(max(1, closed+len(p.free)))
}

// release gives back the claims that the node has no use for, those that leave
// the shortest gaps first.
func (p *plan) release(keep int) {
	p.lasting = slices.DeleteFunc(p.lasting, func(slot int) bool {
		if p.rhythm.fill(slot) {
			return false
		}
		p.drop(slot)
		return true
	})
	for len(p.lasting) > keep {
		worst, least := 0, math.Inf(1)
		for i := range p.lasting {
			if loss := gapLoss(len(p.lasting), i, p.cal.Frame, func(i int) int { return p.lasting[i] }); loss < least {
				worst, least = i, loss
			}
		}
		p.drop(p.lasting[worst])
		p.lasting = slices.Delete(p.lasting, worst, worst+1)
	}
}

func (p *plan) drop(slot int) {
	p.claims = slices.DeleteFunc(p.claims, func(c wire.Claim) bool { return int(c.Slot) == slot })
}
