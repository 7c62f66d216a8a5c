package mac

import (
	"cmp"
	"slices"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// A planner chooses the senders of each slot for all vehicles at once, and spends
// no airtime on it. OCPS and iOrder are planners with different rules.
type planner struct {
	*Env
	rules
	candidates []*candidate
	planned    unit.Slot
	chosen     []*candidate // for the slot being planned
	// When the positions were last updated, and how often they have been.
	mappedAt   time.Duration
	mapVersion int
	near       []world.Neighbor
}

type rules struct {
	// mapPeriod is how stale the planner's map of powers may get.
	mapPeriod time.Duration
	// order puts the candidates in the order in which they are tried.
	order func([]*candidate)
	// idleMayWin says that a vehicle with nothing to send may win the slot too.
	idleMayWin bool
	// tolerance is the interference that a sender's receiver can take, when its
	// frames arrive there with that mean power.
	tolerance func(from *candidate, to world.Neighbor, mean unit.Milliwatts) unit.Milliwatts
	// summed says that tolerance bounds the interferers' sum, and not each one alone.
	summed bool
}

// A candidate is a vehicle that the planner may choose.
type candidate struct {
	*Host
	at         world.Point
	granted    bool
	lastSent   time.Duration
	receivers  []link
	mapVersion int // at which the receivers were listed
}

// A link is a receiver that a candidate's frames must reach.
type link struct {
	world.Neighbor
	// left is what remains of tolerance in the slot being planned.
	tolerance, left unit.Milliwatts
}

func (p *planner) join(h *Host) *candidate {
	s := &candidate{Host: h, at: h.Vehicle.At(p.World.Now()), lastSent: p.World.Now(), mapVersion: -1}
	p.candidates = append(p.candidates, s)
	h.everySlot(func(slot unit.Slot) {
		if slot > p.planned {
			p.planned = slot
			p.plan()
		}
		if s.granted && s.waiting() {
			s.fillSlot(s.Mode.MaxAccess(), s.Data.Send)
			s.lastSent = p.World.Now()
		}
		s.granted = false
	})
	return s
}

func (p *planner) plan() {
	p.candidates = slices.DeleteFunc(p.candidates, func(s *candidate) bool { return s.Vehicle.Gone })
	if now := p.World.Now(); now-p.mappedAt >= p.mapPeriod {
		p.mappedAt = now
		p.mapVersion++
		for _, s := range p.candidates {
			s.at = s.Vehicle.At(now)
		}
	}
	p.order(p.candidates)
	p.chosen = p.chosen[:0]
	for _, s := range p.candidates {
		if (s.waiting() || p.idleMayWin) && p.othersTolerate(s) && p.toleratesOthers(s) {
			p.choose(s)
		}
	}
}

func (p *planner) power(from *candidate, to *link) unit.Milliwatts {
	return p.Paths.Mean(from.Vehicle, to.Vehicle, from.at.Distance(to.At))
}

// othersTolerate says whether the links of the senders chosen so far tolerate s.
func (p *planner) othersTolerate(s *candidate) bool {
	var nearest *candidate
	least := channel.Horizon
	for _, c := range p.chosen {
		d := c.at.Distance(s.at)
		if d < max(c.Requirement.Range, s.Requirement.Range) && p.Paths.Linked(c.Vehicle, s.Vehicle, d) {
			return false // one would be sending during the other's frame
		}
		if d < least {
			nearest, least = c, d
		}
	}
	harms := func(c *candidate) bool {
		for i := range c.receivers {
			if r := &c.receivers[i]; p.power(s, r) > r.left {
				return true
			}
		}
		return false
	}
	// The nearest is checked first, because it is the likeliest to be harmed.
	return nearest == nil || !harms(nearest) && !slices.ContainsFunc(p.chosen, func(c *candidate) bool {
		return c != nearest && c.at.Distance(s.at) < channel.Horizon && harms(c)
	})
}

// toleratesOthers says whether the links of s tolerate the senders chosen so far.
func (p *planner) toleratesOthers(s *candidate) bool {
	if s.mapVersion != p.mapVersion {
		p.listReceivers(s)
	}
	for i := range s.receivers {
		r := &s.receivers[i]
		r.left = r.tolerance
		for _, c := range p.chosen {
			power := p.power(c, r)
			if power > r.left {
				return false
			}
			if p.summed {
				r.left -= power
			}
		}
	}
	return true
}

func (p *planner) choose(s *candidate) {
	for _, c := range p.chosen {
		if p.summed && c.at.Distance(s.at) < channel.Horizon {
			for i := range c.receivers {
				c.receivers[i].left -= p.power(s, &c.receivers[i])
			}
		}
	}
	s.granted, p.chosen = true, append(p.chosen, s)
}

func (p *planner) listReceivers(s *candidate) {
	s.mapVersion, s.receivers = p.mapVersion, s.receivers[:0]
	p.near = p.Paths.Links(p.World, s.Vehicle, s.Requirement.Range, p.near)
	for _, to := range p.near {
		tolerance := p.tolerance(s, to, p.Paths.Mean(s.Vehicle, to.Vehicle, to.Distance))
		s.receivers = append(s.receivers, link{Neighbor: to, tolerance: max(tolerance, p.Paths.Channel().Noise()*minTolerance)})
	}
	// The weakest first, to find a refusal early.
	slices.SortStableFunc(s.receivers, func(a, b link) int { return cmp.Compare(a.tolerance, b.tolerance) })
}
