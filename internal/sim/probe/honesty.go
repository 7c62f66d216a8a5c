package probe

import (
	"sort"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/sim/score"
)

// A sentFrame is a data frame: when it ended, and the sampled nodes that decoded
// it.
type sentFrame struct {
	end     time.Duration
	decoded sampleSet
}

// A history is a vehicle's frames, oldest first.
type history []sentFrame

// after is the index of the first frame that ended after t.
func (h history) after(t time.Duration) int {
	return sort.Search(len(h), func(i int) bool { return h[i].end > t })
}

// Started does nothing: a frame counts when it ends.
func (in *Inspector) Started(*air.Frame) {}

// Ended notes which sampled nodes decoded a data frame.
func (in *Inspector) Ended(f *air.Frame, arrivals []air.Arrival) {
	from := in.nodes.Get(f.Sender)
	if from == nil || f.Control {
		return
	}
	frame := sentFrame{end: f.End}
	from.sending = true
	for i := range arrivals {
		if a := &arrivals[i]; a.Decoded {
			frame.decoded |= in.bits.Get(a.Vehicle)
		}
	}
	if len(from.sent) == cap(from.sent) {
		from.sent = from.sent[from.sent.after(f.End-longestWindow):]
	}
	from.sent = append(from.sent, frame)
}

// checkLinks compares a node's link reports with the true count over each report's
// window.
func (in *Inspector) checkLinks(s *node) {
	for _, l := range s.Node.Links() {
		from := in.byAddress[l.From]
		if from == nil || l.Sent == 0 || l.Window > longestWindow {
			continue
		}
		ends := s.TimeOf(l.Until)
		frames, decoded := from.sent[from.sent.after(ends-l.Window):from.sent.after(ends)], 0
		for _, f := range frames {
			if f.decoded&in.bits[s.Vehicle.Index] != 0 {
				decoded++
			}
		}
		if len(frames) > 0 {
			in.reportCounts.add(l, float64(decoded)/float64(len(frames)))
		}
	}
}

type reportCounts struct{ reports, covered, met, falselyMet, below, falselyBelow float64 }

func (a *reportCounts) add(l cps.Link, counted float64) {
	const rounding = 1e-9
	a.reports++
	if counted >= l.Low-rounding && counted <= l.High+rounding {
		a.covered++
	}
	switch l.Verdict {
	case cps.Met:
		a.met++
		if counted < l.Target {
			a.falselyMet++
		}
	case cps.Below, cps.Unattainable:
		a.below++
		if counted >= l.Target {
			a.falselyBelow++
		}
	case cps.Unknown:
	}
}

func (a *reportCounts) honesty() Honesty {
	return Honesty{
		Reports: int(a.reports), Covered: score.Ratio(a.covered, a.reports),
		Met: int(a.met), FalselyMet: score.Ratio(a.falselyMet, a.met),
		Below: int(a.below), FalselyBelow: score.Ratio(a.falselyBelow, a.below),
	}
}
