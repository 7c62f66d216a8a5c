package calendar

import "time"

// A Part is the air that one claim holds. The data slots between two control
// slots are a segment, and each vehicle divides the segments into equal parts to
// suit its frames. With as many parts as slots, a part is a whole slot.
type Part struct {
	Segment int
	// It is the Index-th of Of parts in its segment.
	Index, Of int
}

// Whole is the number of slots for data in a segment.
func (c *Calendar) Whole() int {
	if c.controlRadio {
		return controlEvery
	}
	return controlEvery - 1
}

// PartsIn returns the number of parts in the cycle, with so many in a segment.
func (c *Calendar) PartsIn(of int) int { return (c.Cycle + controlEvery - 1) / controlEvery * of }

// PartAt returns the rank-th of the parts that start in a data slot, given the
// parts in a segment. Zero means whole slots.
func (c *Calendar) PartAt(index, rank, of int) Part {
	whole := c.Whole()
	segment, slot := index/controlEvery, index%controlEvery-(controlEvery-whole)
	if of == 0 {
		return Part{segment, slot, whole}
	}
	return Part{segment, (slot*of+whole-1)/whole + rank, of}
}

// StartOf is the inverse of PartAt. A part is not valid if the cycle ends first.
func (c *Calendar) StartOf(p Part) (index, rank int, valid bool) {
	whole := c.Whole()
	first, slot := p.Segment*controlEvery+controlEvery-whole, p.Index*whole/p.Of
	return first + slot, p.Index - (slot*p.Of+whole-1)/whole, p.Index < p.Of && first+((p.Index+1)*whole-1)/p.Of < c.Cycle
}

// Times returns when a part starts and ends, from the start of the slot that it starts in.
func (c *Calendar) Times(p Part) (from, to time.Duration) {
	at := func(index int) time.Duration {
		return (time.Duration(c.Whole()*index) * c.Slot / time.Duration(p.Of)).Truncate(time.Microsecond)
	}
	from = at(p.Index)
	return from % c.Slot, at(p.Index+1) - from.Truncate(c.Slot)
}

// PartOf returns the part that a time within a data slot falls in.
func (c *Calendar) PartOf(index int, offset time.Duration, of int) Part {
	p := c.PartAt(index, 0, 0)
	return Part{p.Segment, int((time.Duration(p.Index)*c.Slot + offset) * time.Duration(of) / (time.Duration(p.Of) * c.Slot)), of}
}

// Number returns the part's number in the cycle.
func (p Part) Number() int { return p.Segment*p.Of + p.Index }

// Overlaps says whether two parts have any time in common.
func (p Part) Overlaps(q Part) bool {
	return p.Segment == q.Segment && p.Index*q.Of < (q.Index+1)*p.Of && q.Index*p.Of < (p.Index+1)*q.Of
}

// Covers returns the numbers of the first and the last part that p overlaps,
// where a segment has so many.
func (p Part) Covers(of int) (first, last int) {
	return p.Segment*of + p.Index*of/p.Of, p.Segment*of + ((p.Index+1)*of-1)/p.Of
}
