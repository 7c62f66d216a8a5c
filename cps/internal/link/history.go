package link

import (
	"math"
	"time"
)

const (
	// z is for 95% confidence, on two sides.
	z = 1.96
	// zChange is for a change of ratio, which is looked for at every sample.
	zChange = 2.5
	// fewFrames say nothing: one of them may be on its way as the count is made.
	fewFrames = 10
	// bucketTime is the least time that one bucket of a history spans.
	bucketTime = time.Second
	// enoughFrames tell a ratio to about 3 points; older frames are let go.
	enoughFrames = 300
	// longestWindow bounds the age of the frames that count.
	longestWindow = 30 * time.Second
)

// A Tally counts frames over a time.
type Tally struct {
	Sent, Received int32
	Time           time.Duration
}

func (t Tally) plus(u Tally) Tally {
	return Tally{t.Sent + u.Sent, t.Received + u.Received, t.Time + u.Time}
}

// Ratio returns the share delivered. There must be a frame.
func (t Tally) Ratio() float64 { return min(1, float64(t.Received)/float64(t.Sent)) }

// Interval returns Wilson's 95% confidence interval for the delivery ratio.
func (t Tally) Interval() (low, high float64) { return t.wilson(z) }

func (t Tally) wilson(z float64) (low, high float64) {
	if t.Sent < fewFrames {
		return 0, 1
	}
	n, p := float64(t.Sent), t.Ratio()
	centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	return max(0, (centre-half)/(1+z*z/n)), min(1, (centre+half)/(1+z*z/n))
}

// A History is the recent past of one link, back to its last clear change.
type History struct {
	// buckets are newest first.
	buckets [12]Tally
	used    int
}

// Add takes a sample.
func (h *History) Add(s Sample) {
	if h.used == 0 || h.buckets[0].Time >= bucketTime {
		copy(h.buckets[1:], h.buckets[:])
		h.buckets[0], h.used = Tally{}, min(h.used+1, len(h.buckets))
	}
	h.buckets[0] = h.buckets[0].plus(Tally{int32(s.Sent), int32(s.Received), s.To.Sub(s.From)})

	var sum Tally
	for i, b := range h.buckets[:h.used] {
		if sum.Sent >= enoughFrames || i > 0 && sum.Time+b.Time > longestWindow {
			h.used = i
			break
		}
		sum = sum.plus(b)
	}
	h.forgetBeforeChange()
}

// forgetBeforeChange drops the older buckets if the newest few cannot have come
// from the same ratio, so that an obstacle, or its end, shows in seconds.
func (h *History) forgetBeforeChange() {
	for split := 1; split <= 3 && split < h.used; split++ {
		low, high := h.sum(0, split).wilson(zChange)
		if oldLow, oldHigh := h.sum(split, h.used).wilson(zChange); high < oldLow || low > oldHigh {
			h.used = split
		}
	}
}

func (h *History) sum(from, to int) Tally {
	var t Tally
	for _, b := range h.buckets[from:to] {
		t = t.plus(b)
	}
	return t
}

// Tally returns the frames that count.
func (h *History) Tally() Tally {
	t := h.sum(0, h.used)
	t.Received = min(t.Received, t.Sent)
	return t
}
