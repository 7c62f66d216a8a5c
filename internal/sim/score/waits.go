package score

import "time"

// News is what applications see. It counts pairs of an offer and a receiver that
// was in range when it was made, so sending less gains nothing. The news of an offer
// comes with its own frame, or with a later one of its stream.
type News struct {
	// Timely is the share of pairs whose news came within 100 ms. Urgent frames are left out.
	Timely float64 `json:"timely"`
	// TimelyFar is the same in the last 25 m of the sender's range.
	TimelyFar float64 `json:"timely_far"`
	// NewsP50MS is the median wait for the news, rounded up. 2000 means never.
	NewsP50MS float64 `json:"news_p50_ms"`
	// Urgent20MS is the share of urgent frames' pairs where that frame came within 20 ms.
	Urgent20MS float64 `json:"urgent_20ms"`
}

// never is the wait, in milliseconds, of a pair whose news did not come.
const never = int16(patience / time.Millisecond)

// waits counts pairs by the milliseconds until their news came.
type waits [never + 1]int

func (w *waits) upTo(limit time.Duration) (pairs int) {
	for _, n := range w[:limit.Milliseconds()+1] {
		pairs += n
	}
	return pairs
}

func (w *waits) any() bool { return w.upTo(patience) > 0 }

func (w *waits) share(within time.Duration) float64 {
	return Ratio(float64(w.upTo(within)), float64(w.upTo(patience)))
}

func (w *waits) medianMS() float64 {
	ms := 0
	for left := (w.upTo(patience)+1)/2 - w[0]; left > 0; left -= w[ms] {
		ms++
	}
	return float64(ms)
}

// close adds the news to the figures. The offers of the last patience are left out.
func (n *newsScorer) close(f *Figures, now time.Duration) {
	n.settle(now)
	f.News = &News{n.all.share(timelyWait), n.far.share(timelyWait), n.all.medianMS(), n.urgent.share(urgentWait)}
	for i, part := range n.series {
		if part.frames > 0 {
			f.Series[i].Timely = new(part.ratio())
		}
	}
	for _, need := range n.needs() {
		if !need.met {
			f.Unmeasured = append(f.Unmeasured, need.figure)
		}
	}
}

func (n *newsScorer) needs() []need {
	const scored = " between the warm-up and the last 2 s"
	return []need{
		{"timely", "no frame was made for a vehicle in range" + scored, n.all.any()},
		{"news_p50_ms", "no frame was made for a vehicle in range" + scored, n.all.any()},
		{"timely_far", "no frame was made for a vehicle in the last 25 m of the range" + scored, n.far.any()},
		{"urgent_20ms", "no urgent frame was made for a vehicle in range" + scored, n.urgent.any()},
	}
}
