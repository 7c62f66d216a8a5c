package calendar

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

// span returns a part's times from the start of the cycle.
func span(c *Calendar, p Part) (from, to time.Duration) {
	index, _, _ := c.StartOf(p)
	from, to = c.Times(p)
	return from + time.Duration(index)*c.Slot, to + time.Duration(index)*c.Slot
}

func TestPartsTileTheDataSlots(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := New(time.Duration(rapid.IntRange(500, 20_000).Draw(t, "slot"))*time.Microsecond, rapid.Bool().Draw(t, "control radio"))
		draw := func(segment int) Part {
			of := rapid.IntRange(c.Whole(), 255).Draw(t, "of")
			return Part{segment, rapid.IntRange(0, of-1).Draw(t, "index"), of}
		}
		p := draw(rapid.IntRange(0, c.PartsIn(1)-1).Draw(t, "segment"))
		q := draw(p.Segment)
		index, rank, valid := c.StartOf(p)
		from, to := span(&c, p)
		if !c.IsData(index) || c.PartAt(index, rank, p.Of) != p || to <= from || to-from > c.Slot || valid && to > c.Length() {
			t.Fatalf("%+v starts in slot %d as number %d, and lasts from %v to %v", p, index, rank, from, to)
		}
		if last := int((to - 1) / c.Slot); !c.IsData(last) {
			t.Fatalf("%+v runs into the control slot %d", p, last)
		}
		if got := c.PartOf(index, from%c.Slot+time.Microsecond, p.Of); got != p {
			t.Fatalf("%+v starts in %+v", p, got)
		}
		qFrom, qTo := span(&c, q)
		first, last := p.Covers(q.Of)
		if overlap := from < qTo && qFrom < to; overlap && !p.Overlaps(q) || p.Overlaps(q) != (q.Number() >= first && q.Number() <= last) {
			t.Fatalf("%+v and %+v: overlap is %t, and it covers %d to %d", p, q, p.Overlaps(q), first, last)
		}
	})
}
