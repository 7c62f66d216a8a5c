package claims

import (
	"math"

	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A holding is one vehicle's claim on a slot.
type holding struct {
	claim wire.Claim
	// holder is an index into others. next is that of the slot's next holding, or none.
	holder, next int32
	// after counts the holdings from next on.
	after int32
}

const none = -1

// A census is who claims what around the node, at one beacon.
type census struct {
	others   []*table.Vehicle
	holdings []holding
	// first indexes each slot's first holding.
	first []int32
	// counts are each vehicle's claims, less those that it is seen to be losing.
	counts []int
	// pending are those of them that it has yet to get, or has only just got.
	pending []int
	// blocks says of each vehicle whether its slots are closed to the node.
	blocks []bool
}

func (c *census) count(others []*table.Vehicle, cycle int) {
	c.others, c.holdings, c.counts, c.blocks = others, c.holdings[:0], c.counts[:0], c.blocks[:0]
	c.first, c.pending = c.first[:0], append(c.pending[:0], make([]int, len(others))...)
	for range cycle {
		c.first = append(c.first, none)
	}
	for i, v := range others {
		c.counts = append(c.counts, len(v.Claims))
		c.blocks = append(c.blocks, v.Approach.Seconds < lookahead)
		for _, claim := range v.Claims {
			if claim.Pending {
				c.pending[i]++
			}
			h := holding{claim: claim, holder: int32(i), next: c.first[claim.Slot]}
			if h.next != none {
				h.after = c.holdings[h.next].after + 1
			}
			if h.after < maxOnSlot {
				c.first[claim.Slot], c.holdings = int32(len(c.holdings)), append(c.holdings, h)
			}
		}
	}
	// Slots that are being taken no longer count for their owners. Otherwise all
	// who are short would take from the same rich neighbour.
	for _, taker := range c.holdings {
		if taker.claim.Taken {
			c.discount(taker)
		}
	}
}

func (c *census) discount(taker holding) {
	a := c.others[taker.holder]
	for h, n := c.first[taker.claim.Slot], 0; h != none && n < maxCompared; h, n = c.holdings[h].next, n+1 {
		other := c.holdings[h]
		if b := c.others[other.holder]; !other.claim.Taken && region.Conflict(&a.Region, &b.Region, b.Offset.Sub(a.Offset)) {
			c.counts[other.holder]--
		}
	}
}

// A candidate is a slot that the node could claim.
type candidate struct {
	slot int
	// blockers counts the vehicles that close it, up to one more than can be
	// taken from. owners index those in the table, and taken says that one of
	// them has just taken it.
	blockers int
	owners   [maxOwners]int32
	taken    bool
	// These describe the holders that do not close it. seconds is the time until
	// one conflicts, and slack the least clearance in reaches. noise is their
	// interference, where a holder one reach away gives 1.
	seconds, slack, noise float64
	// worth is the part of its score that does not depend on the node's other claims.
	worth float64
}

func (c *census) candidate(slot int, reach unit.Metres) candidate {
	p := candidate{slot: slot, seconds: math.Inf(1), slack: math.Inf(1)}
	for h := c.first[slot]; h != none && p.blockers <= maxOwners; h = c.holdings[h].next {
		held := c.holdings[h]
		if c.blocks[held.holder] {
			p.owners[p.blockers%maxOwners] = held.holder
			p.blockers, p.taken = p.blockers+1, p.taken || held.claim.Taken
			continue
		}
		v := c.others[held.holder]
		p.seconds, p.slack = min(p.seconds, v.Approach.Seconds), min(p.slack, float64(v.Approach.Clearance/reach))
		near := float64(reach / v.Distance)
		p.noise += near * near * near * near * near
	}
	return p
}

// beatenIn returns the seconds until the node's claim loses to another, and
// whether a vehicle in or near conflict with the node claims the slot too.
func (c *census) beatenIn(self *table.Vehicle, own wire.Claim, now unit.Slot, slotSeconds float64) (seconds float64, contested bool) {
	seconds = math.Inf(1)
	for h := c.first[own.Slot]; h != none; h = c.holdings[h].next {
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
