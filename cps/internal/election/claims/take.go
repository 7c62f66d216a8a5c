package claims

import (
	"math"
	"slices"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/election"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// takeNotice is how long a claim on a slot is announced, when its owner is at
// the given distance. The owner sends until then, so the wait wastes nothing.
func (p *plan) takeNotice(distance unit.Metres) time.Duration {
	hops := max(0, float64(distance/p.self.Requirement.Range)-heardRanges) * hopBeacons
	return min(p.crowdedNotice()+time.Duration(hops*float64(p.Next)), calendar.MaxNotice)
}

// takeOwned takes slots from neighbours that have more, until the node has limit
// or has as many as they. start is the number of slots until earlier takes come
// into force, which new ones must share. It returns the start for all.
func (p *plan) takeOwned(limit, start int) int {
	limit = min(limit, p.cal.DataSlots/2)
	if len(p.lasting) >= limit {
		return start
	}
	if p.maxNotice = calendar.MaxNotice; p.isPending(true) {
		p.maxNotice = time.Duration(start) * p.cal.Slot
	}
	p.score(p.owned)
	if (p.hadNone || float64(len(p.lasting)) < poorShare*p.mean) && !p.isPending(true) {
		p.maxNotice = time.Duration(poorNotices * float64(p.crowdedNotice()))
		if start = p.takeUpTo(limit, start); p.isPending(true) {
			return start
		}
		p.maxNotice = calendar.MaxNotice
	}
	return p.takeUpTo(limit, start)
}

func (p *plan) takeUpTo(limit, start int) int {
	for len(p.lasting) < limit {
		chosen, ok := p.claimBest(&p.owned, p.takeable)
		if !ok {
			break
		}
		for _, o := range chosen.owners[:chosen.blockers] {
			p.counts[o.holder]--
			start = max(start, int(p.cal.Slots(p.takeNotice(p.others[o.holder].Distance))))
		}
	}
	return start
}

// takeable says whether a slot may be taken from its owners, and scores that.
// gain is the slot's gapGain.
func (p *plan) takeable(c *candidate, gain float64) (float64, bool) {
	ours := len(p.lasting)
	// cost is by how much the owners' mean gaps would grow, in cycles.
	var cost, loss float64
	var farthest unit.Metres
	surplus := math.MaxInt
	for _, o := range c.owners[:c.blockers] {
		owner, theirs := p.others[o.holder], p.counts[o.holder]-p.pending[o.holder]
		if theirs <= max(ours, election.MinSlots) {
			return 0, false
		}
		missed, offered := onOffer(owner.Claims, int(o.slot), p.cal.Cycle, max(1, theirs-protected))
		if !offered {
			return 0, false
		}
		cost, loss, farthest = cost+1/float64(theirs*(theirs-1)), loss+missed, max(farthest, owner.Distance)
		surplus = min(surplus, theirs-ours)
	}
	if notice := p.takeNotice(farthest); notice > p.maxNotice || c.seconds < (notice+p.cal.Length()).Seconds() {
		return 0, false
	}
	fairness := 1 / (cost * max(0.5, float64(ours*(ours+1))))
	score := wRich*math.Log2(fairness)/2 - wGap*math.Log(loss)
	if p.against(c.slot) {
		loss *= 2
	}
	return score, ours < p.floor && surplus >= 2 || ours+surplus > fewClaims && gain > gapRatio*loss ||
		fairness > meanRatio || surplus > maxSurplus || p.hadNone && c.blockers == 1
}

// onOffer returns the gapLoss of a vehicle's claim on a slot, and says whether
// it is among the few that the vehicle would miss least. Only those may be taken.
// Takers who have not heard of each other then contend for the same slots, and
// cannot take all that it has.
func onOffer(claims []wire.Claim, slot, cycle, few int) (loss float64, offered bool) {
	at := func(i int) int { return int(claims[i].Slot) }
	i, _ := slices.BinarySearchFunc(claims, slot, func(c wire.Claim, slot int) int { return int(c.Slot) - slot })
	loss = gapLoss(len(claims), i, cycle, at)
	for k := 0; k < len(claims) && len(claims) <= sampleAbove; k++ {
		if gapLoss(len(claims), k, cycle, at) < loss {
			few--
		}
	}
	return loss, few > 0
}

// mayDefend says whether a claim that is about to lose may be marked as taken, so
// that it wins. That is for a node with no slot to spare, against those with one.
func (p *plan) mayDefend(c wire.Claim, part int) bool {
	if len(p.self.Claims) > min(p.floor, p.cal.DataSlots/2) || p.Slot < p.self.InForce(c) {
		return false
	}
	for h := p.first[part]; h != none; h = p.holdings[h].next {
		if held := p.holdings[h]; p.blocks[held.holder] && (held.claim.Taken || p.counts[held.holder] <= p.floor) {
			return false
		}
	}
	return true
}
