package probe

import (
	"maps"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/sim/air"
	"cpsd/internal/sim/mac"
	"cpsd/internal/sim/score"
)

// longestWindow is the longest of a link's report that can be checked.
const longestWindow = time.Minute

// A history is the times at which frames ended, oldest first.
type history []time.Duration

func (h history) since(t time.Duration) history {
	i, _ := slices.BinarySearch(h, t)
	return h[i:]
}

func (h history) with(t time.Duration) history {
	if len(h) == cap(h) {
		h = h.since(t - longestWindow)
	}
	return append(h, t)
}

// Started does nothing: a frame counts when it ends.
func (in *Inspector) Started(*air.Frame) {}

// Ended keeps the true count of a data frame.
func (in *Inspector) Ended(f *air.Frame, arrivals []air.Arrival) {
	from := in.subject(f.Sender)
	if from == nil || f.Control {
		return
	}
	from.sent = from.sent.with(f.End)
	address := mac.Address(f.Sender)
	for i := range arrivals {
		if to := in.subject(arrivals[i].Vehicle); to != nil && to.heard != nil && arrivals[i].Decoded {
			to.heard[address] = to.heard[address].with(f.End)
		}
	}
}

func (in *Inspector) checkLinks(s *subject) {
	maps.DeleteFunc(s.heard, func(from cps.Address, _ history) bool { return in.byAddress[from] == nil })
	for _, l := range s.Node.Links() {
		from, begins := in.byAddress[l.From], in.world.Now()-l.Window
		if from == nil || l.Sent == 0 || l.Window > longestWindow {
			continue
		}
		if sent := len(from.sent.since(begins)); sent > 0 {
			in.audit.add(l, float64(len(s.heard[l.From].since(begins)))/float64(sent))
		}
	}
}

type audit struct{ reports, covered, met, falselyMet, below, falselyBelow float64 }

func (a *audit) add(l cps.Link, counted float64) {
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

func (a *audit) honesty() Honesty {
	return Honesty{
		Reports: int(a.reports), Covered: score.Ratio(a.covered, a.reports),
		Met: int(a.met), FalselyMet: score.Ratio(a.falselyMet, a.met),
		Below: int(a.below), FalselyBelow: score.Ratio(a.falselyBelow, a.below),
	}
}
