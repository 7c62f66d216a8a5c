package probe

import "cpsd/internal/sim/score"

// accessCounts count looks at a node: all, those that found it in slots, and those that found a change.
type accessCounts struct{ looks, inSlots, switches float64 }

func (c *accessCounts) add(wasOpen, open bool) {
	c.looks++
	if !open {
		c.inSlots++
	}
	if open != wasOpen {
		c.switches++
	}
}

func (c *accessCounts) slotsShare() float64 { return score.Ratio(c.inSlots, c.looks) }

func (c *accessCounts) switchesPerMinute() float64 {
	return score.Ratio(c.switches, c.looks*accessPeriod.Minutes())
}

// lookAtAccess notes how every node sends now.
func (in *Inspector) lookAtAccess(scored bool) (again bool) {
	for _, s := range in.nodes {
		if s == nil {
			continue
		}
		open := s.Node.Open()
		in.recentAccess.add(s.open, open)
		if scored {
			in.access.add(s.open, open)
		}
		s.open = open
	}
	return true
}
