package claims

import (
	"cmp"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/demand"
	"cpsd/cps/internal/wire"
)

// Timing is what a card needs besides a frame's airtime.
type Timing struct {
	// Access is the longest that it holds a frame on an idle medium.
	Access time.Duration
	// Overhang is how far a frame may end past its part. It is the card's shortest
	// wait, before which no frame of the next part can start.
	Overhang time.Duration
}

// Fits says whether a frame of that airtime fits the node's parts.
func (e *Election) Fits(airtime time.Duration) bool {
	return e.self.Parts == 0 || e.partsFor(airtime, e.options.Timing.Overhang) >= e.self.Parts
}

// partsFor returns the most parts in a segment that each hold that airtime, but for an overhang.
func (e *Election) partsFor(airtime, overhang time.Duration) int {
	return min(wire.MaxParts, int(time.Duration(e.cal.Whole())*e.cal.Slot/(airtime+e.options.Timing.Access-overhang+calendar.PartGuard)))
}

// amongFew says that the node knows too few vehicles for tight packing to pay.
func (e *Election) amongFew() bool { return len(e.table.All) < fewVehicles }

// chooseParts returns the parts in a segment for the node's next record, or zero
// for whole slots. A change costs all claims, so it needs a clear reason.
//
// Whole slots carry any frame at any time, and so are kept until slots are short.
func (e *Election) chooseParts(need demand.Need, want int) int {
	if !e.options.Parts || need.Longest == 0 {
		return 0
	}
	now, whole := e.self.Parts, e.cal.Whole()
	wanted, aligned := want, e.options.Timing.Overhang == 0
	for _, v := range e.table.All {
		if v.Approach.Seconds < lookahead {
			wanted += cmp.Or(v.Want, want) // one that is starting has not yet said
			// One that knows only slots would not see a part run on into the next.
			aligned = aligned || v.Access == wire.Unstated
		}
	}
	if short := float64(wanted) / float64(e.cal.DataSlots); short < roomy/2 || now == 0 && short < 1 {
		return 0
	}
	// A part holds the longest frame, and what the node makes between two parts.
	airtime := need.Longest
	for float64(airtime+e.options.Timing.Access)*spareHz*partSlack < need.Load*float64(time.Second) && airtime < e.cal.Slot {
		airtime *= 2
	}
	best := e.partsFor(airtime, e.options.Timing.Overhang)
	if e.amongFew() { // a frame that overhangs holds up the next, which then overhangs further
		best = e.partsFor(airtime, 0)
	}
	if aligned {
		best -= best % whole
	}
	switch {
	case best <= whole:
		return 0
	case now > 0 && now <= best && float64(best) < minRefit*float64(now) && (!aligned || now%whole == 0):
		return now
	}
	return best
}
