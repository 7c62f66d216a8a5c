package link

import (
	"math"
	"time"
)

// A Tally counts frames over a time.
type Tally struct {
	Sent, Received int32
	Time           time.Duration
}

func (t Tally) plus(u Tally) Tally {
	return Tally{t.Sent + u.Sent, t.Received + u.Received, t.Time + u.Time}
}

// Ratio returns the share delivered. Sent must not be zero.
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
	h.buckets[0] = h.buckets[0].plus(s.tally())

	var sum Tally
	for i, b := range h.buckets[:h.used] {
		if sum.Sent >= enoughFrames || i > 0 && sum.Time+b.Time > maxWindow {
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
