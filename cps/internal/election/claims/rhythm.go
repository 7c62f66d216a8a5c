package claims

import (
	"time"
)

// A rhythm divides the cycle into the application's periods. Each period needs
// one slot. If the period is zero, there is no rhythm and any slot is of use.
type rhythm struct {
	slot, period time.Duration
	// phase is the time from the start of a period to the start of the cycle.
	phase time.Duration
	// served is the index of the slot that serves each period, or none.
	served []int
}

func (r *rhythm) set(p *plan) {
	r.served = r.served[:0]
	if r.period = p.Need.Period; r.period == 0 || !p.options.Rhythm {
		r.period = 0
		return
	}
	start := p.cal.First(p.Slot).Start(p.cal.Slot)
	length := p.cal.Length()
	r.slot, r.phase = p.cal.Slot, (start.Sub(p.Need.Phase.Add(queueTime))%length+length)%length
	for range p.Need.Slots {
		r.served = append(r.served, none)
	}
}

// locate returns a slot's period, and the share of it that has passed by then.
func (r *rhythm) locate(slot int) (period int, wait float64) {
	t := r.phase + time.Duration(slot)*r.slot
	return int(t/r.period) % len(r.served), float64(t%r.period) / float64(r.period)
}

// open says whether a slot would carry a new frame, and how long that would
// have waited, in periods.
func (r *rhythm) open(slot int) (wait float64, ok bool) {
	if r.period == 0 {
		return 0, true
	}
	period, wait := r.locate(slot)
	return wait, r.served[period] == none
}

// fill notes a claim. Of two in one period, the earlier serves it.
func (r *rhythm) fill(slot int) {
	if r.period == 0 {
		return
	}
	period, wait := r.locate(slot)
	if old := r.served[period]; old != none {
		if _, oldWait := r.locate(old); oldWait < wait {
			return
		}
	}
	r.served[period] = slot
}

// uses says whether a claim that was noted will carry a frame.
func (r *rhythm) uses(slot int) bool {
	if r.period == 0 {
		return true
	}
	period, _ := r.locate(slot)
	return r.served[period] == slot
}

// trade claims a free slot in each period where that shortens the frame's wait
// enough to be worth it. The old claim serves until the next round releases it.
// So the claims follow an application that starts late, or whose timer drifts.
func (p *plan) trade() {
	r := &p.rhythm
	for period, held := range r.served {
		if held == none || p.throttle.reached() {
			continue
		}
		_, heldWait := r.locate(held)
		claim, _ := p.self.Claim(held)
		old := p.candidate(p.self.Part(p.cal, claim).Number(), held, 0, p.reach)
		best, top := none, p.worth(&old)+wPrompt*(minTrade-heldWait)
		for i := 0; i < len(p.free) && heldWait > minTrade; i++ {
			c := &p.free[i]
			if in, wait := r.locate(c.slot); in == period && wait < heldWait-minTrade {
				if score := p.worth(c) - wPrompt*wait; score > top {
					best, top = i, score
				}
			}
		}
		if best != none {
			p.claim(&p.free[best])
		}
	}
}
