package claims

import (
	"math"

	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

const (
	// lookahead is the seconds for which a slot must stay free to be claimed.
	lookahead = 2.5
	// clearance is the share of its reach by which a new claim keeps clear of a
	// conflict, so that it outlives the wavering of radii and positions.
	clearance = 0.005
)

// A holding is one vehicle's claim on a slot.
type holding struct {
	claim wire.Claim
	// holder indexes the table, and next the slot's next holding, or is none.
	holder, next int32
	// after counts the holdings from next on.
	after int32
}

const none = -1

// mostOnSlot bounds a census of made-up vehicles. Real ones reuse a slot a few times.
const mostOnSlot = 32

// A census is who claims what around the node, at one beacon.
type census struct {
	others   []*table.Vehicle
	holdings []holding
	// first indexes each slot's first holding.
	first []int32
	// counts are each vehicle's claims, less those that it is seen to be losing.
	counts []int
	// blocks says of each vehicle whether its slots are closed to the node.
	blocks []bool
}

func (c *census) take(others []*table.Vehicle, frame int, reach unit.Metres) {
	c.others, c.holdings, c.counts, c.blocks = others, c.holdings[:0], c.counts[:0], c.blocks[:0]
	c.first = c.first[:0]
	for range frame {
		c.first = append(c.first, none)
	}
	for i, v := range others {
		c.counts = append(c.counts, len(v.Claims))
		c.blocks = append(c.blocks, v.Approach.Clearance < clearance*reach || v.Approach.Seconds < lookahead)
		for _, claim := range v.Claims {
			h := holding{claim: claim, holder: int32(i), next: c.first[claim.Slot]}
			if h.next != none {
				h.after = c.holdings[h.next].after + 1
			}
			if h.after < mostOnSlot {
				c.first[claim.Slot], c.holdings = int32(len(c.holdings)), append(c.holdings, h)
			}
		}
	}
	// Without this, all who are short would take from the same rich neighbour.
	for _, taker := range c.holdings {
		if taker.claim.Taken {
			c.discount(taker)
		}
	}
}

// crowdOnSlot bounds the claims on one slot that are compared with each other.
const crowdOnSlot = 8

func (c *census) discount(taker holding) {
	a := c.others[taker.holder]
	for h, n := c.first[taker.claim.Slot], 0; h != none && n < crowdOnSlot; h, n = c.holdings[h].next, n+1 {
		other := c.holdings[h]
		if b := c.others[other.holder]; !other.claim.Taken && region.Conflict(&a.Region, &b.Region, b.Offset.Sub(a.Offset)) {
			c.counts[other.holder]--
		}
	}
}

// mostOwners is the most vehicles from which one slot is taken. A dense place
// in a city is ringed by holders, and would starve if that were one.
const mostOwners = 2

// A prospect is what claiming a slot would mean.
type prospect struct {
	slot int
	// blockers counts the vehicles that close it, up to one more than can be
	// taken from. owners index those in the table, and taken says that one of
	// them has just taken it.
	blockers int
	owners   [mostOwners]int32
	taken    bool
	// The rest is of the other holders: the seconds until one conflicts, the
	// least clearance in reaches, and their interference in that of one at a reach.
	seconds, slack, noise float64
	// worth is the part of its score that does not depend on the node's other claims.
	worth float64
}

func (c *census) prospect(slot int, reach unit.Metres) prospect {
	p := prospect{slot: slot, seconds: math.Inf(1), slack: math.Inf(1)}
	for h := c.first[slot]; h != none && p.blockers <= mostOwners; h = c.holdings[h].next {
		held := c.holdings[h]
		if c.blocks[held.holder] {
			p.owners[p.blockers%mostOwners] = held.holder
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

// lostIn returns the seconds until the node's claim loses to another, and
// whether a vehicle that blocks the node still claims the slot.
func (c *census) lostIn(self *table.Vehicle, own wire.Claim, now unit.Slot, slotSeconds float64) (seconds float64, contested bool) {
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
