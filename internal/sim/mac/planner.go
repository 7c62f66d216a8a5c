package mac

import (
	"cmp"
	"slices"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// A planner fills each slot for all vehicles at once, and spends no airtime on
// it. It is what the two oracles share: they differ in its rules.
type planner struct {
	*Env
	rules
	seats   []*seat
	planned unit.Slot
	chosen  []*seat // for the slot being planned
	// The time of the latest look at the road, and a count of the looks.
	lookedAt time.Duration
	looks    int
	near     []world.Neighbor
}

type rules struct {
	// lookEvery is how stale the planner's map of powers may get.
	lookEvery time.Duration
	// order puts the seats in the order in which they are tried.
	order func([]*seat)
	// idleWin says that a vehicle with nothing to send may win the slot too.
	idleWin bool
	// bears is the interference that a sender's receiver can take, when its
	// frames arrive there with that mean power.
	bears func(from *seat, to world.Neighbor, mean unit.Milliwatts) unit.Milliwatts
	// adds says that this bounds the interferers' sum, and not each one alone.
	adds bool
}

// A seat is a vehicle's place in the planner's list.
type seat struct {
	*Host
	at        world.Point
	granted   bool
	lastSent  time.Duration
	receivers []protected
	look      int // at which they were listed
}

// A protected receiver is one that a sender's frame must reach.
type protected struct {
	world.Neighbor
	bears, left unit.Milliwatts
}

func (p *planner) join(h *Host) *seat {
	s := &seat{Host: h, at: h.Vehicle.At(p.World.Now()), lastSent: p.World.Now(), look: -1}
	p.seats = append(p.seats, s)
	h.everySlot(func(slot unit.Slot) {
		if slot > p.planned {
			p.planned = slot
			p.plan()
		}
		if s.granted && s.waiting {
			s.Data.Send(s.take())
			s.lastSent = p.World.Now()
		}
		s.granted = false
	})
	return s
}

func (p *planner) plan() {
	p.seats = slices.DeleteFunc(p.seats, func(s *seat) bool { return s.Vehicle.Gone })
	if now := p.World.Now(); now-p.lookedAt >= p.lookEvery {
		p.lookedAt = now
		p.looks++
		for _, s := range p.seats {
			s.at = s.Vehicle.At(now)
		}
	}
	p.order(p.seats)
	p.chosen = p.chosen[:0]
	for _, s := range p.seats {
		if (s.waiting || p.idleWin) && p.harmless(s) && p.unharmed(s) {
			p.choose(s)
		}
	}
}

func (p *planner) power(from *seat, to *protected) unit.Milliwatts {
	return p.Paths.Mean(from.Vehicle, to.Vehicle, from.at.Distance(to.At))
}

// harmless says whether the receivers of all senders chosen so far can bear s as well.
func (p *planner) harmless(s *seat) bool {
	var nearest *seat
	least := channel.Horizon
	for _, c := range p.chosen {
		d := c.at.Distance(s.at)
		if d < max(c.Requirement.Range, s.Requirement.Range) {
			return false // one would be deaf to the other
		}
		if d < least {
			nearest, least = c, d
		}
	}
	harms := func(c *seat) bool {
		for i := range c.receivers {
			if r := &c.receivers[i]; p.power(s, r) > r.left {
				return true
			}
		}
		return false
	}
	// The nearest is nearly always the one, if any is.
	return nearest == nil || !harms(nearest) && !slices.ContainsFunc(p.chosen, func(c *seat) bool {
		return c != nearest && c.at.Distance(s.at) < channel.Horizon && harms(c)
	})
}

// unharmed says whether the receivers of s can bear the senders chosen so far.
func (p *planner) unharmed(s *seat) bool {
	if s.look != p.looks {
		p.listReceivers(s)
	}
	for i := range s.receivers {
		r := &s.receivers[i]
		r.left = r.bears
		for _, c := range p.chosen {
			power := p.power(c, r)
			if power > r.left {
				return false
			}
			if p.adds {
				r.left -= power
			}
		}
	}
	return true
}

func (p *planner) choose(s *seat) {
	for _, c := range p.chosen {
		if p.adds && c.at.Distance(s.at) < channel.Horizon {
			for i := range c.receivers {
				c.receivers[i].left -= p.power(s, &c.receivers[i])
			}
		}
	}
	s.granted, p.chosen = true, append(p.chosen, s)
}

func (p *planner) listReceivers(s *seat) {
	s.look, s.receivers = p.looks, s.receivers[:0]
	p.near = p.World.Around(s.Vehicle, s.Requirement.Range, p.near)
	for _, to := range p.near {
		bears := p.bears(s, to, p.Paths.Mean(s.Vehicle, to.Vehicle, to.Distance))
		// A link that noise alone defeats must not silence all the world.
		s.receivers = append(s.receivers, protected{Neighbor: to, bears: max(bears, p.Paths.Channel().Noise()/4)})
	}
	// The weakest first, to find a refusal early.
	slices.SortStableFunc(s.receivers, func(a, b protected) int { return cmp.Compare(a.bears, b.bears) })
}
