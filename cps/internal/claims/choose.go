package claims

import (
	"math"
	"slices"

	"cpsd/cps/internal/wire"
)

// The weights of a slot's score.
const (
	// wGap is for even spacing, by the logarithm of gapGain.
	wGap = 3.0
	// wLife is for staying free up to lifeSeconds.
	wLife       = 7.0
	lifeSeconds = 12.0
	// wTight is against a reach of road left unused beside the nearest other holder.
	wTight = 3.0
	// wQuiet is against the interference of a holder one reach away, where slots are plenty.
	wQuiet = 8.0
	// wPrompt is against a period's wait, where slots are plenty.
	wPrompt = 2.0
	// wHeading is for a slot whose direction is the vehicle's.
	wHeading = 1.0
	// wChance keeps neighbours that know the same from choosing the same.
	wChance = 0.3
	// crowded is the share of closed slots from which packing counts in full.
	crowded = 0.9
)

// sampleAbove is the number of claims beyond which each is the best of a few
// slots and not of all, to bound the work for a saturating sender.
const (
	sampleAbove = 32
	sampleSize  = 32
)

// crowding runs from 0 on a roomy channel to 1 on a crowded one.
func (p *plan) crowding() float64 { return min(max((p.closed-roomy)/(crowded-roomy), 0), 1) }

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
	if len(all) == 0 || p.stride.spent() {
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
	p.stride.added++
	return chosen, true
}

// spacing is the weight of even gaps. A node that will fill every period gets them from that.
func (p *plan) spacing() float64 {
	if p.rhythm.period > 0 {
		return p.crowding()
	}
	return 1
}

// leastGain is the least gapGain, in squared mean gaps, for which a node that
// is far short of its need claims a free slot of a crowded frame. Such a slot
// is thus left to a neighbour that has a long gap there.
const leastGain = 0.4

// claimFree claims free slots until the node has limit.
func (p *plan) claimFree(limit int) {
	if len(p.lasting) >= limit {
		return
	}
	p.appraise(p.free)
	for ok := true; ok && len(p.lasting) < limit; {
		_, ok = p.claimBest(&p.free, p.claimable)
	}
}

func (p *plan) claimable(pr *prospect, gain float64) (float64, bool) {
	gap := float64(p.cal.Frame) / float64(len(p.lasting)+1)
	choosy := p.closed >= crowded && 2*len(p.lasting) <= p.Need.Slots
	return 0, !p.against(pr.slot) && (!choosy || gain > leastGain*gap*gap)
}
