package probe

import (
	"slices"
	"sort"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/sim/score"
)

// longestWindow is the longest of a link's report that can be checked.
const longestWindow = time.Minute

// A sending is a data frame: when it ended, and the seats of the sampled nodes
// that decoded it.
type sending struct {
	end     time.Duration
	decoded seats
}

// A history is a vehicle's frames, oldest first.
type history []sending

// after is the index of the first frame that ended after t.
func (h history) after(t time.Duration) int {
	return sort.Search(len(h), func(i int) bool { return h[i].end > t })
}

// Started does nothing: a frame counts when it ends.
func (in *Inspector) Started(*air.Frame) {}

// Ended keeps the true count of a data frame.
func (in *Inspector) Ended(f *air.Frame, arrivals []air.Arrival) {
	from := in.subject(f.Sender)
	if from == nil || f.Control {
		return
	}
	frame := sending{end: f.End}
	for i := range arrivals {
		if a := &arrivals[i]; a.Decoded && a.Vehicle.Index < len(in.seats) {
			frame.decoded |= in.seats[a.Vehicle.Index]
		}
	}
	if len(from.sent) == cap(from.sent) {
		from.sent = from.sent[from.sent.after(f.End-longestWindow):]
	}
	from.sent = append(from.sent, frame)
}

// checkLinks counts the frames in each report's window, which ends with the
// sender's newest record: a node cannot know what was sent after that.
func (in *Inspector) checkLinks(s *subject, neighbors []cps.Neighbor) {
	for _, l := range s.Node.Links() {
		from := in.byAddress[l.From]
		i := slices.IndexFunc(neighbors, func(n cps.Neighbor) bool { return n.Address == l.From })
		if from == nil || i < 0 || l.Sent == 0 || l.Window > longestWindow {
			continue
		}
		ends := in.world.Now().Truncate(s.Slot) - neighbors[i].Age
		frames, decoded := from.sent[from.sent.after(ends-l.Window):from.sent.after(ends)], 0
		for _, f := range frames {
			if f.decoded&in.seats[s.Vehicle.Index] != 0 {
				decoded++
			}
		}
		if len(frames) > 0 {
			in.audit.add(l, float64(decoded)/float64(len(frames)))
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
