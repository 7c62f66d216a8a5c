package claims

import (
	"math"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A holding is one vehicle's claim on one of the node's parts.
type holding struct {
	claim wire.Claim
	// begins says that part is the first that the claim overlaps.
	begins bool
	part   int32
	// holder is an index into others. next is that of the part's next holding, or none.
	holder, next int32
	// after counts the holdings from next on.
	after int32
}

const none = -1

// A census is who claims what around the node, at one beacon.
type census struct {
	others   []*table.Vehicle
	holdings []holding
	// first indexes each part's first holding, by its number.
	first []int32
	// counts are each vehicle's claims, less those that it is seen to be losing.
	counts []int
	// pending are those of them that it has yet to get, or has only just got.
	pending []int
	// blocks says of each vehicle whether its slots are closed to the node.
	blocks []bool
}

func (c *census) count(others []*table.Vehicle, cal *calendar.Calendar, of int) {
	c.others, c.holdings, c.counts, c.blocks = others, c.holdings[:0], c.counts[:0], c.blocks[:0]
	c.first, c.pending = c.first[:0], append(c.pending[:0], make([]int, len(others))...)
	for range cal.PartsIn(of) {
		c.first = append(c.first, none)
	}
	for i, v := range others {
		c.counts = append(c.counts, len(v.Claims))
		c.blocks = append(c.blocks, v.Approach.Seconds < lookahead)
		for _, claim := range v.Claims {
			if claim.Pending {
				c.pending[i]++
			}
			first, last := v.Part(cal, claim).Covers(of)
			for part := first; part <= last; part++ {
				c.add(holding{claim: claim, holder: int32(i), part: int32(part), begins: part == first})
			}
		}
	}
	// Slots that are being taken no longer count for their owners. Otherwise all
	// who are short would take from the same rich neighbour.
	for _, taker := range c.holdings {
		if taker.claim.Taken && taker.begins {
			c.discount(taker)
		}
	}
}

func (c *census) add(h holding) {
	if h.next = c.first[h.part]; h.next != none {
		h.after = c.holdings[h.next].after + 1
	}
	if h.after < maxOnSlot {
		c.first[h.part], c.holdings = int32(len(c.holdings)), append(c.holdings, h)
	}
}

func (c *census) discount(taker holding) {
	a := c.others[taker.holder]
	for h, n := c.first[taker.part], 0; h != none && n < maxCompared; h, n = c.holdings[h].next, n+1 {
		other := c.holdings[h]
		if b := c.others[other.holder]; !other.claim.Taken && region.Conflict(&a.Region, &b.Region, b.Offset.Sub(a.Offset)) {
			c.counts[other.holder]--
		}
	}
}

// A candidate is a part that the node could claim.
type candidate struct {
	// slot is the index of the slot in which it starts, and rank its place there.
	slot, rank int
	// blockers counts the vehicles that close it, up to one more than can be
	// taken from. owners lists them, and taken says that one of
	// them has just taken it.
	blockers int
	owners   [maxOwners]owner
	taken    bool
	// These describe the holders that do not close it. seconds is the time until
	// one conflicts, and slack the least clearance in reaches. noise is their
	// interference, where a holder one reach away gives 1.
	seconds, slack, noise float64
	// worth is the part of its score that does not depend on the node's other claims.
	worth float64
}

// An owner is a vehicle, as an index into others, and the slot of its claim.
type owner struct{ holder, slot int32 }

func (c *census) candidate(part, slot, rank int, reach unit.Metres) candidate {
	p := candidate{slot: slot, rank: rank, seconds: math.Inf(1), slack: math.Inf(1)}
	for h := c.first[part]; h != none && p.blockers <= maxOwners; h = c.holdings[h].next {
		held := c.holdings[h]
		if c.blocks[held.holder] {
			p.owners[p.blockers%maxOwners] = owner{held.holder, int32(held.claim.Slot)}
			p.blockers, p.taken = p.blockers+1, p.taken || held.claim.Taken
			continue
		}
		v := c.others[held.holder]
		p.seconds, p.slack = min(p.seconds, v.Approach.Seconds), min(p.slack, float64(v.Approach.Clearance/reach))
		near := float64(reach / max(v.Way(), min(reach, v.Distance+v.Approach.Clearance)))
		p.noise += near * near * near * near * near
	}
	return p
}

// beatenIn returns the seconds until the node's claim loses to another, and
// whether a vehicle in or near conflict with the node claims the slot too.
func (c *census) beatenIn(self *table.Vehicle, own wire.Claim, part int, now unit.Slot, slotSeconds float64) (seconds float64, contested bool) {
	seconds = math.Inf(1)
	for h := c.first[part]; h != none; h = c.holdings[h].next {
		held := c.holdings[h]
		v := c.others[held.holder]
		contested = contested || c.blocks[held.holder]
		if outranks(v, held.claim, self, own) {
			inForce := float64(max(v.InForce(held.claim), now)-now) * slotSeconds
			seconds = min(seconds, max(v.Approach.Seconds, inForce))
		}
	}
	return seconds, contested
}
