package score

import (
	"math"
	"time"

	"cpsd/unit"
)

type tally struct{ frames, delivered float64 }

func (t *tally) add(o tally)   { t.frames, t.delivered = t.frames+o.frames, t.delivered+o.delivered }
func (t tally) ratio() float64 { return Ratio(t.delivered, t.frames) }

// totals holds the sums over one span of time.
type totals struct {
	steady, passing             []tally // by distance
	edge                        tally   // in the last edgeWidth of the range
	sent                        float64
	airtime, controlAirtime     time.Duration
	vehicleSeconds, linkSeconds float64
}

func newTotals(longest unit.Metres) totals {
	bins := int(math.Ceil(float64(longest / BinWidth)))
	return totals{steady: make([]tally, bins), passing: make([]tally, bins)}
}

func (l *totals) addFrame(control bool, airtime time.Duration) {
	l.airtime += airtime
	if control {
		l.controlAirtime += airtime
	} else {
		l.sent++
	}
}

func (l *totals) addArrival(d unit.Metres, passing bool, chance float64) {
	bins := l.steady
	if passing {
		bins = l.passing
	}
	bins[int(d/BinWidth)].add(tally{1, chance})
}

func (l *totals) total() (all tally) {
	for i := range l.steady {
		all.add(l.steady[i])
		all.add(l.passing[i])
	}
	return all
}

func (l *totals) interval(from time.Duration) Interval {
	worst, anyFull := 1.0, false
	for _, bins := range [][]tally{l.steady, l.passing} {
		for _, bin := range bins {
			if bin.frames >= minBinFrames {
				worst, anyFull = min(worst, bin.ratio()), true
			}
		}
	}
	all := l.total()
	part := Interval{
		FromS: from.Seconds(), PDR: all.ratio(), WorstBin: worst,
		DeliveredHz: Ratio(all.delivered, l.linkSeconds), SentHz: Ratio(l.sent, l.vehicleSeconds),
		ControlShare: Ratio(float64(l.controlAirtime), float64(l.airtime)),
	}
	for _, n := range []need{
		{figure: "pdr", met: all.frames > 0}, {figure: "worst_bin", met: anyFull}, {figure: "delivered_hz", met: l.linkSeconds > 0},
		{figure: "sent_hz", met: l.vehicleSeconds > 0}, {figure: "control_share", met: l.airtime > 0},
	} {
		if !n.met {
			part.Unmeasured = append(part.Unmeasured, n.figure)
		}
	}
	return part
}

func columns(bins []tally) (ratios []float64, frames []int) {
	for _, bin := range bins {
		ratios, frames = append(ratios, bin.ratio()), append(frames, int(bin.frames))
	}
	return ratios, frames
}
