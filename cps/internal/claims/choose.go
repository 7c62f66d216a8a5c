package claims

import (
	"math"
	"slices"

	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// The weights of a slot's score. That of even spacing is the unit.
const (
	// wLife is for staying free up to lifeSeconds.
	wLife       = 1.0
	lifeSeconds = 12.0
	// wTight is against a reach of road left unused beside the nearest other holder.
	wTight = 4.0
	// wQuiet is against the interference of a holder one reach away, where slots are plenty.
	wQuiet = 8.0
	// wPrompt is against a period's wait, where slots are plenty.
	wPrompt = 2.0
	// wHeading is for a slot whose direction is the vehicle's.
	wHeading = 1.0
	// wChance keeps neighbours that know the same from choosing the same.
	wChance = 0.3
	// wRich is for taking from a vehicle with twice as many.
	wRich = 3.0
	// crowded is the share of closed slots from which packing counts in full.
	crowded = 0.9
	// minFree is the least worth for which a free slot is claimed.
	minFree = -100.0
)

// sampleAbove is the number of claims beyond which each is the best of a few
// slots and not of all, to bound the work for a saturating sender.
const (
	sampleAbove = 32
	sampleSize  = 32
)

// crowding runs from 0 on a roomy channel to 1 on a crowded one.
func (p *plan) crowding() float64 { return min(max((p.closed-roomy)/(crowded-roomy), 0), 1) }

// directions are the unit vectors that the slots take in turn.
var directions = func() (d [16]motion.Vec) {
	for i := range d {
		d[i].X, d[i].Y = math.Sincos((float64(7*i%len(d)) + 0.5) * 2 * math.Pi / float64(len(d)))
	}
	return d
}()

// along says from −1 to 1 how well a velocity suits a slot. Vehicles that share
// a slot and drive the same way keep their distance, and so their claims.
func along(slot int, vel motion.Vec) float64 {
	const full = 1.5 // m/s along the slot's direction
	return min(max(directions[slot%len(directions)].Dot(vel)/full, -1), 1)
}

func (p *plan) appraise(prospects []prospect) {
	crowding := p.crowding()
	for i := range prospects {
		pr := &prospects[i]
		pr.worth = wLife*min(pr.seconds, lifeSeconds)/lifeSeconds - (1-crowding)*wQuiet*pr.noise + wChance*p.rng.Float64()
		if p.options.Packing {
			pr.worth += crowding*(wHeading*along(pr.slot, p.Vel)-wTight*min(pr.slack, 1)) + (1-crowding)*wHeading/4*along(pr.slot, p.Vel)
		}
	}
}

// gapGain is by how much a claim on a slot would lower the sum of the squared
// gaps between the node's claims, halved.
func (p *plan) gapGain(slot int) float64 {
	n, frame := len(p.lasting), p.cal.Frame
	if n == 0 {
		return float64(frame * frame)
	}
	i, _ := slices.BinarySearch(p.lasting, slot)
	return float64((slot - p.lasting[(i+n-1)%n] + frame) % frame * ((p.lasting[i%n] - slot + frame) % frame))
}

// gapLoss is the like for giving up the i-th of n claims, whose slots are given by at.
func gapLoss(n, i, frame int, at func(int) int) float64 {
	if n == 1 {
		return float64(frame * frame)
	}
	return float64((at(i) - at((i+n-1)%n) + frame) % frame * ((at((i+1)%n) - at(i) + frame) % frame))
}

// claimBest claims the prospect with the highest score, and removes it. extra
// adds to a score, and rules a prospect out by returning false.
func (p *plan) claimBest(prospects *[]prospect, extra func(pr *prospect, gain float64) (float64, bool)) (prospect, bool) {
	all := *prospects
	if len(all) == 0 {
		return prospect{}, false
	}
	best, top, seen := none, math.Inf(-1), 0
	start, prompt := p.rng.IntN(len(all)), wPrompt*(1-p.crowding())
	for k := 0; k < len(all) && (seen < sampleSize || len(p.lasting) < sampleAbove); k++ {
		i := (start + k) % len(all)
		wait, open := p.rhythm.open(all[i].slot)
		if !open {
			continue
		}
		gain := p.gapGain(all[i].slot)
		more, ok := extra(&all[i], gain)
		if !ok {
			continue
		}
		seen++
		score := all[i].worth + more - prompt*wait + wGap*math.Log(gain)*p.spacing()
		if score > top {
			best, top = i, score
		}
	}
	if best == none {
		return prospect{}, false
	}
	chosen := all[best]
	all[best] = all[len(all)-1]
	*prospects = all[:len(all)-1]

	at, _ := slices.BinarySearch(p.lasting, chosen.slot)
	p.lasting = slices.Insert(p.lasting, at, chosen.slot)
	p.claims = append(p.claims, wire.Claim{Slot: uint16(chosen.slot), Pending: true, Taken: chosen.blockers > 0})
	p.rhythm.fill(chosen.slot)
	return chosen, true
}

const wGap = 1.0

// spacing is the weight of even gaps. A node that will fill every period gets them from that.
func (p *plan) spacing() float64 {
	if p.rhythm.period > 0 {
		return p.crowding()
	}
	return 1
}

// claimFree claims free slots until the node has limit.
func (p *plan) claimFree(limit int) {
	if len(p.lasting) >= limit {
		return
	}
	p.appraise(p.free)
	for ok := true; ok && len(p.lasting) < limit; {
		_, ok = p.claimBest(&p.free, func(pr *prospect, _ float64) (float64, bool) { return 0, !p.against(pr.slot) })
	}
}

// takeOwned takes slots from neighbours that have more, until the node has
// limit or is as rich as they. It returns the distance of the farthest.
func (p *plan) takeOwned(limit int) (farthest unit.Metres) {
	limit = min(limit, p.cal.DataSlots/2)
	if len(p.lasting) >= limit {
		return 0
	}
	p.appraise(p.owned)
	for len(p.lasting) < limit {
		chosen, ok := p.claimBest(&p.owned, p.takeable)
		if !ok {
			break
		}
		p.counts[chosen.owner.holder]--
		farthest = max(farthest, p.Others[chosen.owner.holder].Distance)
	}
	return farthest
}

const takeRatio = 1.2
const swapGain = 2.0
const swapRanges = 1.2
const wFar = 0.5

// takeable says whether a slot may be taken from its owner, and how fair that would be.
func (p *plan) takeable(pr *prospect, gain float64) (float64, bool) {
	theirs, ours := p.counts[pr.owner.holder], len(p.lasting)
	if theirs <= ours || theirs <= leastSlots {
		return 0, false
	}
	owner := p.Others[pr.owner.holder]
	i, _ := slices.BinarySearchFunc(owner.Claims, pr.slot, func(c wire.Claim, slot int) int { return int(c.Slot) - slot })
	loss := gapLoss(len(owner.Claims), i, p.cal.Frame, func(i int) int { return int(owner.Claims[i].Slot) })
	if p.against(pr.slot) && float64(theirs) < againstRatio*float64(ours+1) || !onOffer(owner.Claims, i, p.cal.Frame, max(1, theirs-protected)) {
		return 0, false
	}
	richer := theirs >= ours+2 && float64(theirs) > takeRatio*float64(ours)
	far := float64(owner.Distance / (swapRanges * p.self.Requirement.Range))
	return wRich*math.Log2(float64(theirs)/float64(ours+1)) - wGap*math.Log(loss) - wFar*far, richer || far <= 1 && gain > swapGain*loss
}

const protected = 4

// onOffer says whether the i-th of a vehicle's claims is among the few that it
// would miss least. All takers then go for those, and contend with each other,
// where otherwise they could strip it bare before they heard of each other.
func onOffer(claims []wire.Claim, i, frame, few int) bool {
	if len(claims) > sampleAbove {
		return true
	}
	at := func(i int) int { return int(claims[i].Slot) }
	loss := gapLoss(len(claims), i, frame, at)
	for k := range claims {
		if gapLoss(len(claims), k, frame, at) < loss {
			few--
		}
	}
	return few > 0
}

// against says whether a slot is best left to neighbours that drive its way,
// where the node does not and they are short of slots too.
func (p *plan) against(slot int) bool {
	return p.options.Packing && along(slot, p.Vel) < -0.5 && p.pull[slot%len(directions)] > leastPull
}

const leastPull = 0.2
const againstRatio = 1.5

// feelPull finds, for each direction, the share of the neighbours that drive
// that way and are short of slots.
func (p *plan) feelPull() {
	p.pull = [len(directions)]float64{}
	conflicts := 1.0
	for i, v := range p.Others {
		if v.Approach.Clearance > 0 {
			continue
		}
		if conflicts++; p.counts[i] >= v.Want {
			continue
		}
		for d := range p.pull {
			if along(d, v.Vel) > 0.5 {
				p.pull[d]++
			}
		}
	}
	for d := range p.pull {
		p.pull[d] /= conflicts
	}
}
