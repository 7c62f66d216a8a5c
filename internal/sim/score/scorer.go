package score

import (
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// Rules say how a run is scored.
type Rules struct {
	Warmup time.Duration
	// Period is the application's.
	Period time.Duration
	// Slot is the time for which throughput and concurrency are given.
	Slot time.Duration
	// Interval is the length of each entry of the series.
	Interval time.Duration
	// Longest is the longest range of any sender.
	Longest unit.Metres
	// News scores the frames that are Offered too.
	News bool
	// Paths says which vehicles in range are linked. If it is nil, all are.
	Paths *air.Paths
}

// A Scorer is an air.Listener that scores the frames of the vehicles that joined it.
type Scorer struct {
	Rules
	world   *world.World
	senders world.Table[*sender]
	near    []world.Neighbor
	news    *newsScorer // nil unless the rules ask for it

	whole, recent totals
	recentFrom    time.Duration
	series        []Interval
	// The latest count of vehicles and links, and the time up to which it is in the totals.
	vehicles, links int
	addedUntil      time.Duration

	onAir, slotReceptions, decoded int
	linksOK, frames, freshFrames   int
	firstSight                     tally
	missed                         []MissedLink
	// rates are of the vehicles that stayed long enough, or else of those there at the end.
	rates Histogram
	reliability, concurrency, throughput,
	delay, delayWithRepeats, gaps Histogram
}

// New returns a scorer for a world that has yet to run.
func New(w *world.World, r Rules) *Scorer {
	s := &Scorer{Rules: r, world: w, whole: newTotals(r.Longest), recent: newTotals(r.Longest)}
	if r.Paths == nil {
		s.Paths = new(air.Paths)
	}
	if r.News {
		s.news = &newsScorer{interval: r.Interval}
	}
	w.Every(0, linkCountPeriod, s.countLinks)
	w.Every(r.Interval, r.Interval, s.closeInterval)
	// Sampled in the middle of a slot, where a frame that fills it is on the air.
	w.Every((r.Warmup+r.Slot-1).Truncate(r.Slot)+r.Slot/2, r.Slot, s.sampleSlot)
	return s
}

// Join makes a vehicle's frames count.
func (s *Scorer) Join(v *world.Vehicle, r cps.Requirement) {
	s.senders.Set(v, &sender{Requirement: r, joined: s.world.Now(), linkTo: map[uint64]int{}})
}

// Started counts a frame as sent.
func (s *Scorer) Started(f *air.Frame) {
	from := s.senders.Get(f.Sender)
	if from == nil {
		return
	}
	s.recent.addFrame(f.Control, f.End-f.Start)
	if f.Start >= s.Warmup {
		s.whole.addFrame(f.Control, f.End-f.Start)
	}
	if !f.Control {
		s.onAir++
		from.sendingUntil = f.End
		if s.News {
			from.noteOffer(f)
		} else {
			from.noteStart(f.Start, s.Period)
		}
	}
}

// Ended counts a frame on each of its links.
func (s *Scorer) Ended(f *air.Frame, arrivals []air.Arrival) {
	from := s.senders.Get(f.Sender)
	if from == nil || f.Control {
		return
	}
	s.onAir--
	if s.News {
		s.news.ended(from, f, arrivals)
	}
	scored := f.Start >= s.Warmup
	if scored {
		from.sent++
	}
	for i := range arrivals {
		a := &arrivals[i]
		if a.Walled && scored {
			s.link(from, a.Vehicle).sighted = walled
		}
		if !a.InRange {
			continue
		}
		passing := a.Vehicle.Velocity.Minus(f.Sender.Velocity).Speed() > passingSpeed
		s.recent.addArrival(a.Distance, passing, a.Chance)
		if scored {
			s.whole.addArrival(a.Distance, passing, a.Chance)
			if a.Distance >= from.Range-edgeWidth {
				s.whole.edge.add(tally{1, a.Chance})
			}
			s.onLink(s.link(from, a.Vehicle), from.sent, f, a)
		}
	}
}

func (s *Scorer) onLink(l *link, number int, f *air.Frame, a *air.Arrival) {
	l.add(tally{1, a.Chance})
	s.noteSight(l, f, a)
	l.delays += f.End - f.Made
	if l.lastFrame == number-1 {
		l.spacings += f.Start - l.lastStart
		l.spaced++
	} else {
		l.lastDecoded = 0
	}
	l.lastFrame, l.lastStart = number, f.Start
	if !a.Decoded {
		return
	}
	s.decoded++
	s.slotReceptions++
	s.delay.Add(milliseconds(f.End - f.Made))
	if l.lastDecoded > 0 {
		s.gaps.Add(milliseconds(f.Start - l.lastDecoded))
	}
	l.lastDecoded = f.Start
}

func (s *Scorer) sampleSlot() bool {
	s.concurrency.Add(float64(s.onAir))
	s.throughput.Add(float64(s.slotReceptions))
	s.slotReceptions = 0
	return true
}

func (s *Scorer) countLinks() bool {
	vehicles, links := 0, 0
	for _, v := range s.world.Vehicles() {
		if from := s.senders.Get(v); from != nil {
			s.near = s.Paths.Links(s.world, v, from.Range, s.near)
			vehicles, links = vehicles+1, links+len(s.near)
		}
	}
	s.addTime()
	s.vehicles, s.links = vehicles, links
	return true
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
