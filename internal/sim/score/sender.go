package score

import (
	"math"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
)

// A sender holds the counts of one vehicle's frames.
type sender struct {
	cps.Requirement
	joined, sendingUntil time.Duration
	sent                 int // after the warm-up
	links                []link
	linkTo               map[uint64]int // by the receiver's serial
	// awaited are its open offers whose news some receiver lacks, oldest first.
	awaited []*offer
	// unsentFrom is, for each stream, just after the making of the newest frame sent.
	unsentFrom []time.Duration

	frames    int // with the warm-up's
	lastStart time.Duration
	// The sum of stale[:p+1] counts the frames that share their period with the
	// one before, if periods begin at phase p.
	stale [phases + 1]int32
}

type link struct {
	to *world.Vehicle
	tally
	lastFrame int // the sender's count at the latest frame in range
	// lastDecoded is zero until a frame is decoded after the pair last came into range.
	lastDecoded, lastStart time.Duration
	delays                 time.Duration
	// The times from frame to frame while in range, and their number.
	spacings time.Duration
	spaced   int
	// sighted is when its first frame went after it came out from behind a building.
	// It is walled while it is behind one, and zero if it never was.
	sighted time.Duration
	// worst is where it was at its least chance of delivery, which Ratio holds.
	worst MissedLink
}

// link returns the link to a receiver. Before the list grows, it scores and drops
// the links to vehicles that have left, so that a long stay costs no memory.
func (s *Scorer) link(from *sender, to *world.Vehicle) *link {
	if i, known := from.linkTo[to.Serial]; known {
		return &from.links[i]
	}
	if len(from.links) == cap(from.links) {
		clear(from.linkTo)
		open := from.links[:0]
		for _, l := range from.links {
			if l.to.Gone {
				s.scoreLink(&l, from.Target)
			} else {
				from.linkTo[l.to.Serial] = len(open)
				open = append(open, l)
			}
		}
		from.links = open
	}
	from.linkTo[to.Serial] = len(from.links)
	from.links = append(from.links, link{to: to, lastFrame: -1, worst: MissedLink{Ratio: 1}})
	return &from.links[len(from.links)-1]
}

// noteStart notes the start of a data frame, for the fresh share.
func (s *sender) noteStart(start, period time.Duration) {
	if s.frames > 0 && start-s.lastStart < period {
		// The two frames share a period unless one begins in between.
		after := func(t time.Duration) int { return int(t%period*phases/period) + 1 }
		from, to := after(s.lastStart), after(start)
		if start%period >= s.lastStart%period {
			s.stale[0]++
		}
		s.stale[from]--
		s.stale[to]++
	}
	s.frames++
	s.lastStart = start
}

// noteOffer notes the start of a data frame where the offers are known. A repeat is stale at every phase.
func (s *sender) noteOffer(f *air.Frame) {
	for len(s.unsentFrom) <= int(f.Stream) {
		s.unsentFrom = append(s.unsentFrom, 0)
	}
	if s.frames++; f.Made < s.unsentFrom[f.Stream] {
		s.stale[0]++
	} else {
		s.unsentFrom[f.Stream] = f.Made + 1
	}
}

// fresh returns how many of the frames can have been new, if each period of the
// application brings one. It takes the phase of the periods that gives the most.
func (s *sender) fresh() int {
	stale, least := int32(0), int32(math.MaxInt32)
	for _, change := range s.stale[:phases] {
		stale += change
		least = min(least, stale)
	}
	return s.frames - int(least)
}

// delayWithRepeats is the link's mean delay, had each frame been sent often
// enough to arrive with the target's probability.
func (l *link) delayWithRepeats(target float64) time.Duration {
	// A link that delivered nothing is counted with half a frame, to keep the result finite.
	ratio, sendings := max(l.delivered, 0.5)/l.frames, 1.0
	if ratio < target {
		sendings = math.Ceil(math.Log(1-target) / math.Log(1-ratio))
	}
	return time.Duration(float64(l.delays)/l.frames + (sendings-1)*float64(l.spacings)/float64(max(l.spaced, 1)))
}
