package claims

import (
	"time"
)

// A rhythm divides the cycle into the application's periods. Each period needs
// one slot. If the period is zero, there is no rhythm and any slot is of use.
type rhythm struct {
	slot, period time.Duration
	// phase is the time from the start of a period to the start of the cycle.
	phase  time.Duration
	filled []bool
}

func (r *rhythm) set(p *plan) {
	r.filled = r.filled[:0]
	if r.period = p.Need.Period; r.period == 0 || !p.options.Rhythm {
		r.period = 0
		return
	}
	start := p.cal.First(p.Slot).Start(p.cal.Slot)
	length := p.cal.Length()
	r.slot, r.phase = p.cal.Slot, (start.Sub(p.Need.Phase.Add(queueTime))%length+length)%length
	r.filled = append(r.filled, make([]bool, p.Need.Slots)...)
}

// locate returns a slot's period, and the share of it that has passed by then.
func (r *rhythm) locate(slot int) (period int, wait float64) {
	t := r.phase + time.Duration(slot)*r.slot
	return int(t/r.period) % len(r.filled), float64(t%r.period) / float64(r.period)
}

// open says whether a slot would carry a new frame, and how long that would
// have waited, in periods.
func (r *rhythm) open(slot int) (wait float64, ok bool) {
	if r.period == 0 {
		return 0, true
	}
	period, wait := r.locate(slot)
	return wait, !r.filled[period]
}

// fill notes a claim, and says whether it is of use.
func (r *rhythm) fill(slot int) bool {
	if r.period == 0 {
		return true
	}
	period, _ := r.locate(slot)
	was := r.filled[period]
	r.filled[period] = true
	return !was
}
