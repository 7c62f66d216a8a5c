package claims

import (
	"math"
	"slices"
	"time"

	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// LongestNotice bounds the notice for a slot that is taken from a far vehicle.
	LongestNotice = 5 * time.Second
	// A record is heard directly up to heardRanges. For each range beyond, it
	// takes about hopBeacons beacon intervals.
	heardRanges = 0.8
	hopBeacons  = 0.5

	// A slot is taken if that lowers the sum of the node's squared gaps
	// worthTaking times more than it raises its owners', or twice that against
	// the slot's direction. Each take leaves room unused until the news has
	// spread, so near-even exchanges cost more than they give.
	worthTaking = 2.2
	// It is also taken if it shortens the node's mean gap plainlyFair times more.
	plainlyFair = 3.0
	// Or if each owner has plainSurplus more. Ratios alone would leave two heavy
	// senders at 63 and 37%.
	plainSurplus = 12
	// A node with under poorShare of what its neighbours have keeps, if it can, to
	// owners that need urgentNotices times the least notice.
	poorShare     = 0.4
	urgentNotices = 1.5
	// protected is the number of its claims that a vehicle cannot lose to takers
	// at once. One is on offer in any case.
	protected = 4

	// wRich is the score for taking from a vehicle with twice as many, and wFar
	// is against each range of its distance.
	wRich = 3.0
	wFar  = 0.4
)

// takeNotice is how long a claim on a slot is announced, when its owner is at
// the given distance. The owner sends until then, so the wait wastes nothing.
func (p *plan) takeNotice(distance unit.Metres) time.Duration {
	hops := max(0, float64(distance/p.self.Requirement.Range)-heardRanges) * hopBeacons
	return min(p.crowdedNotice()+time.Duration(hops*float64(p.Next)), LongestNotice)
}

// takeOwned takes slots from neighbours that have more, until the node has limit
// or is as rich as they. start is the slots until earlier takes come into force,
// which new ones must keep to. It returns the start for all.
func (p *plan) takeOwned(limit, start int) int {
	limit = min(limit, p.cal.DataSlots/2)
	if len(p.lasting) >= limit {
		return start
	}
	if p.longest = LongestNotice; p.waiting(true) {
		p.longest = time.Duration(start) * p.cal.Slot
	}
	p.appraise(p.owned)
	if (p.bare || float64(len(p.lasting)) < poorShare*p.usual()) && !p.waiting(true) {
		p.longest = time.Duration(urgentNotices * float64(p.crowdedNotice()))
		if start = p.takeUpTo(limit, start); p.waiting(true) {
			return start
		}
		p.longest = LongestNotice
	}
	return p.takeUpTo(limit, start)
}

func (p *plan) takeUpTo(limit, start int) int {
	for len(p.lasting) < limit {
		chosen, ok := p.claimBest(&p.owned, p.takeable)
		if !ok {
			break
		}
		for _, holder := range chosen.owners[:chosen.blockers] {
			p.counts[holder]--
			start = max(start, int(p.cal.Slots(p.takeNotice(p.Others[holder].Distance))))
		}
	}
	return start
}

// takeable says whether a slot may be taken from its owners, and scores that.
// gain is the slot's gapGain.
func (p *plan) takeable(pr *prospect, gain float64) (float64, bool) {
	ours := len(p.lasting)
	// cost is by how much the owners' mean gaps would grow, in frames.
	var cost, loss float64
	var farthest unit.Metres
	surplus := math.MaxInt
	for _, holder := range pr.owners[:pr.blockers] {
		owner, theirs := p.Others[holder], p.counts[holder]
		if theirs <= max(ours, leastSlots) {
			return 0, false
		}
		missed, offered := onOffer(owner.Claims, pr.slot, p.cal.Frame, max(1, theirs-protected))
		if !offered {
			return 0, false
		}
		cost, loss, farthest = cost+1/float64(theirs*(theirs-1)), loss+missed, max(farthest, owner.Distance)
		surplus = min(surplus, theirs-ours)
	}
	if notice := p.takeNotice(farthest); notice > p.longest || pr.seconds < (notice+p.cal.Length()).Seconds() {
		return 0, false
	}
	fairness := 1 / (cost * max(0.5, float64(ours*(ours+1))))
	score := wRich*math.Log2(fairness)/2 - wGap*math.Log(loss) - wFar*float64(farthest/p.self.Requirement.Range)
	if p.against(pr.slot) {
		loss *= 2
	}
	return score, gain > worthTaking*loss || fairness > plainlyFair || surplus > plainSurplus || p.bare && pr.blockers == 1
}

// onOffer returns the gapLoss of a vehicle's claim on a slot, and says whether
// it is among the few that it would miss least. All takers then go for those,
// and contend with each other, where otherwise they could strip it bare before
// they heard of each other.
func onOffer(claims []wire.Claim, slot, frame, few int) (loss float64, offered bool) {
	at := func(i int) int { return int(claims[i].Slot) }
	i, _ := slices.BinarySearchFunc(claims, slot, func(c wire.Claim, slot int) int { return int(c.Slot) - slot })
	loss = gapLoss(len(claims), i, frame, at)
	for k := 0; k < len(claims) && len(claims) <= sampleAbove; k++ {
		if gapLoss(len(claims), k, frame, at) < loss {
			few--
		}
	}
	return loss, few > 0
}
