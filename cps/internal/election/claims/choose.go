package claims

import (
	"math"
	"slices"

	"cpsd/cps/internal/wire"
)

// crowding runs from 0 in a roomy cycle to 1 in a crowded one.
func (p *plan) crowding() float64 { return min(max((p.closed-roomy)/(crowded-roomy), 0), 1) }

// score gives each candidate its worth, with a little chance added.
func (p *plan) score(candidates []candidate) {
	for i := range candidates {
		candidates[i].worth = p.worth(&candidates[i]) + wChance*p.rng.Float64()
	}
}

func (p *plan) worth(c *candidate) float64 {
	crowding := p.crowding()
	worth := wLife*min(c.seconds, lifeSeconds)/lifeSeconds - (1-crowding)*wQuiet*c.noise
	if p.options.Packing {
		worth += crowding*(wDirection*along(c.slot, p.vel)-wTight*min(c.slack, 1)) + (1-crowding)*wDirection/4*along(c.slot, p.vel)
	}
	return worth
}

// gapGain is by how much a claim on a slot would lower the sum of the squared
// gaps between the node's claims, halved.
func (p *plan) gapGain(slot int) float64 {
	n, cycle := len(p.lasting), p.cal.Cycle
	if n == 0 {
		return float64(cycle * cycle)
	}
	i, _ := slices.BinarySearch(p.lasting, slot)
	if i < n && p.lasting[i] == slot {
		return 0
	}
	return float64((slot - p.lasting[(i+n-1)%n] + cycle) % cycle * ((p.lasting[i%n] - slot + cycle) % cycle))
}

// gapLoss is by how much that sum would rise without the i-th of n claims. at
// gives each claim's slot index.
func gapLoss(n, i, cycle int, at func(int) int) float64 {
	if n == 1 {
		return float64(cycle * cycle)
	}
	return float64((at(i) - at((i+n-1)%n) + cycle) % cycle * ((at((i+1)%n) - at(i) + cycle) % cycle))
}

// claimBest claims the candidate with the highest score, and removes it. extra
// gives a further score, or rules a candidate out by returning false.
func (p *plan) claimBest(candidates *[]candidate, extra func(c *candidate, gain float64) (float64, bool)) (candidate, bool) {
	all := *candidates
	if len(all) == 0 || p.throttle.reached() {
		return candidate{}, false
	}
	best, top, seen := none, math.Inf(-1), 0
	start, prompt := p.rng.IntN(len(all)), wPrompt*(1-p.crowding())
	sample := len(p.lasting) >= sampleAbove || p.weighed >= sampleAbove*p.cal.DataSlots || p.of > p.cal.Whole() && (p.amongFew() || p.throttle.limit > 0)
	for k := 0; k < len(all) && (seen < sampleSize || !sample); k++ {
		p.weighed++
		i := (start + k) % len(all)
		wait, open := p.rhythm.open(all[i].slot)
		if !open {
			continue
		}
		gain := p.gapGain(all[i].slot)
		if gain == 0 {
			continue // a record holds one claim in a slot
		}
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
		return candidate{}, false
	}
	chosen := all[best]
	all[best] = all[len(all)-1]
	*candidates = all[:len(all)-1]
	p.claim(&chosen)
	return chosen, true
}

func (p *plan) claim(c *candidate) {
	at, _ := slices.BinarySearch(p.lasting, c.slot)
	p.lasting = slices.Insert(p.lasting, at, c.slot)
	p.claims = append(p.claims, wire.Claim{Slot: uint16(c.slot), Rank: uint8(c.rank), Pending: true, Taken: c.blockers > 0})
	p.rhythm.fill(c.slot)
	p.throttle.added++
}

// spacing scales the reward for even gaps. A node with a rhythm needs none in
// a roomy cycle: it gets a slot in every period.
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
	p.score(p.free)
	for ok := true; ok && len(p.lasting) < limit; {
		_, ok = p.claimBest(&p.free, func(c *candidate, _ float64) (float64, bool) { return 0, !p.against(c.slot) })
	}
}
