package claims

import (
	"cmp"
	"math"
	"slices"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/election"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A plan is the working state of one round, in which the node revises its claims.
type plan struct {
	*Election
	election.Situation
	census
	vel   motion.Vec
	reach unit.Metres
	// of is the number of parts in a segment, for the new record.
	of int

	// claims are those of the new record. lasting are the indexes, in order, of
	// those that will still be good at the next beacon.
	claims  []wire.Claim
	lasting []int
	// free are the slots that nobody closes. owned are those that could be taken.
	free, owned []candidate
	// closed is the share of the data slots that others close to the node.
	closed float64
	rhythm rhythm
	demand directionDemand
	// hadNone says that the node began the round with no lasting claim.
	hadNone bool
	// mean is the number of claims that the vehicles in range have.
	mean float64
	// floor is the number below which a vehicle here has too few.
	floor int
	// maxNotice is the longest notice that a take may need.
	maxNotice time.Duration
	// weighed counts the candidates that the round has looked at.
	weighed int
}

// Plan puts the node's claims in its next record, with the times at which the
// pending ones start. The record must have its velocity and region.
func (e *Election) Plan(r *wire.Record, s election.Situation) {
	want := election.Want(s.Need, e.cal)
	parts := e.chooseParts(s.Need, want)
	e.planBorrowing(s.Need, want, parts)
	if !e.started {
		return
	}
	p := &e.plan
	p.Election, p.Situation, p.vel, p.reach = e, s, r.Vel, r.Region.Reach
	p.throttle.begin(e.cal.DataSlots)
	p.weighed = 0
	r.Parts = parts
	p.of = cmp.Or(r.Parts, e.cal.Whole())
	p.count(e.table.All, e.cal, p.of)
	p.mean = p.neighbourMean()
	p.floor = int(math.Ceil(floorShare * p.mean))
	p.dropBeaten()
	p.findCandidates()
	p.hadNone = len(p.lasting) == 0

	// The node takes slots from others up to want, and claims free ones up to keep.
	keep := want
	if spare := int(spareHz * e.cal.Length().Seconds()); p.closed < roomy && spare > want {
		keep = p.Need.Spread(spare)
	}
	limit, strict := p.fairShare()
	if strict {
		want, keep = min(want, limit), min(keep, limit)
	}
	p.rhythm.set(p)
	p.release(keep)

	// A record has one start for free claims and one for takes, so new claims
	// must wait for the pending ones, or share their start.
	elapsed := int(s.Slot - e.self.Made)
	r.Start, r.TakeStart = max(e.self.Start-elapsed, 0), max(e.self.TakeStart-elapsed, 0)
	if len(p.lasting) < keep {
		p.measureDirections()
		if !p.isPending(false) {
			p.claimFree(min(keep, limit))
			r.Start = int(e.cal.Slots(p.notice()))
		}
		r.TakeStart = p.takeOwned(want, r.TakeStart)
	} else if p.closed < roomy && p.rhythm.period > 0 && !p.isPending(false) {
		p.trade()
		r.Start = int(e.cal.Slots(p.notice()))
	}
	slices.SortFunc(p.claims, func(a, b wire.Claim) int { return int(a.Slot) - int(b.Slot) })
	r.Claims = append(r.Claims[:0], p.claims...)
}

// isPending says whether a take, or else a free claim, has yet to come into force.
func (p *plan) isPending(taken bool) bool {
	return slices.ContainsFunc(p.claims, func(c wire.Claim) bool { return c.Pending && c.Taken == taken })
}

// notice is how long a claim on a free slot is announced before it is used.
func (p *plan) notice() time.Duration {
	if p.closed < roomy && !p.Walled {
		return max(roomyNotice, p.cal.ControlPeriod())
	}
	return p.crowdedNotice()
}

// crowdedNotice is the usual notice. It spans at least as many control slots as
// it does with slots of 2.5 ms, and at most a cycle.
func (p *plan) crowdedNotice() time.Duration {
	notice := max(election.Notice, 12*p.cal.ControlPeriod())
	if p.Walled {
		notice += cornerNotice
	}
	return min(notice, p.cal.Length())
}

// dropBeaten drops the claims that a better one will beat before their next
// use. Those that will be beaten before the next beacon could replace them stay,
// but do not count as lasting.
func (p *plan) dropBeaten() {
	p.claims, p.lasting = p.claims[:0], p.lasting[:0]
	if p.of != p.parts() {
		return // the old claims are on other parts
	}
	slotSeconds := p.cal.Slot.Seconds()
	for _, c := range p.self.Claims {
		part := p.self.Part(p.cal, c).Number()
		beaten, contested := p.beatenIn(p.self, c, part, p.Slot, slotSeconds)
		if beaten < lookahead && p.mayDefend(c, part) {
			c.Pending, c.Taken, beaten = false, true, math.Inf(1)
		}
		use := p.cal.Next(max(p.Slot, p.self.InForce(c)), int(c.Slot))
		if beaten <= float64(use-p.Slot)*slotSeconds {
			continue
		}
		c.Pending = p.Slot < p.self.InForce(c)
		c.Taken = c.Taken && (contested || c.Pending)
		p.claims = append(p.claims, c)
		if beaten > (p.Next + election.Notice).Seconds() {
			p.lasting = append(p.lasting, int(c.Slot))
		}
	}
}

// findCandidates sorts the slots that the node does not claim into free and owned.
func (p *plan) findCandidates() {
	p.free, p.owned = p.free[:0], p.owned[:0]
	closed, same := 0, p.of == p.parts()
	for part := range p.cal.PartsIn(p.of) {
		slot, rank, valid := p.cal.StartOf(calendar.Part{Segment: part / p.of, Index: part % p.of, Of: p.of})
		if !valid || same && p.held[slot] {
			continue
		}
		c := p.candidate(part, slot, rank, p.reach)
		// A slot in which data was heard has a holder, even if no record says so.
		if c.blockers == 0 && (!same || p.Slot-p.heard[part] >= unit.Slot(p.cal.Cycle)) {
			p.free = append(p.free, c)
			continue
		}
		if closed++; c.blockers > 0 && c.blockers <= len(c.owners) && !c.taken {
			p.owned = append(p.owned, c)
		}
	}
	p.closed = float64(closed) / float64(max(1, closed+len(p.free)))
}

// release gives back all but the first claim in each period of the rhythm, and the claims
// beyond keep. Those go first whose loss leaves the shortest gap.
func (p *plan) release(keep int) {
	for _, slot := range p.lasting {
		p.rhythm.fill(slot)
	}
	p.lasting = slices.DeleteFunc(p.lasting, func(slot int) bool {
		if p.rhythm.uses(slot) {
			return false
		}
		p.drop(slot)
		return true
	})
	for len(p.lasting) > keep {
		worst, least := 0, math.Inf(1)
		for i := range p.lasting {
			if loss := gapLoss(len(p.lasting), i, p.cal.Cycle, func(i int) int { return p.lasting[i] }); loss < least {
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
