package link

import (
	"math"
	"time"
)

// A Tally counts frames over a time.
type Tally struct {
	Sent, Received int32
	// Blocked counts those that were lost while the link was obstructed.
	Blocked int32
	Time    time.Duration
}

func (t Tally) plus(u Tally) Tally {
	return Tally{t.Sent + u.Sent, t.Received + u.Received, t.Blocked + u.Blocked, t.Time + u.Time}
}

// Obstructed says that most losses came while the link was obstructed.
func (t Tally) Obstructed() bool { return 2*t.Blocked > t.Sent-t.Received }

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

// A History is the past of one link, back to its last clear change.
type History struct {
	// buckets are newest first. Older ones span more time.
	buckets [24]Tally
	used    int
}

// Add takes a sample.
func (h *History) Add(s Sample) {
	if h.used == 0 || h.buckets[0].Time >= bucketTime {
		if h.used == len(h.buckets) {
			h.makeRoom()
		}
		copy(h.buckets[1:], h.buckets[:])
		h.buckets[0], h.used = Tally{}, h.used+1
	}
	h.buckets[0] = h.buckets[0].plus(s.tally())
	h.forgetBeforeChange()
}

// makeRoom drops the oldest bucket if it is past maxAge. Otherwise it merges the
// two neighbouring buckets that are shortest for their age.
func (h *History) makeRoom() {
	if h.sum(0, h.used).Time < maxAge {
		merge, least, age := 0, math.Inf(1), h.buckets[0].Time
		for i := 1; i < h.used-1; i++ {
			if share := float64(h.buckets[i].Time+h.buckets[i+1].Time) / float64(age); share < least {
				merge, least = i, share
			}
			age += h.buckets[i].Time
		}
		h.buckets[merge] = h.buckets[merge].plus(h.buckets[merge+1])
		copy(h.buckets[merge+1:], h.buckets[merge+2:])
	}
	h.used--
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

// Tally returns the frames that count: the last enoughFrames, or those of the
// usualWindow if they are fewer. That is too few to tell a link just below its
// target from one just above. Older frames then count too, if they settle the
// question the way that the recent ones lean.
func (h *History) Tally(target float64) Tally {
	var recent Tally
	i := 0
	for ; i < h.used && recent.Sent < enoughFrames && recent.Time < usualWindow; i++ {
		recent = recent.plus(h.buckets[i])
	}
	if recent.Sent == 0 {
		return recent
	}
	below := recent.Ratio() < target
	for t := recent; ; i++ {
		if low, high := t.Interval(); below && high < target || !below && low >= target {
			return t
		}
		if i == h.used {
			return recent
		}
		t = t.plus(h.buckets[i])
	}
}
