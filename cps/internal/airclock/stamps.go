package airclock

import (
	"time"

	"cpsd/unit"
)

// stamps dates frames by the card's clock, which no delay in the host moves.
//
// The card's clock has an origin and a drift of its own. The frames that reached the
// host soonest relate it to the system clock. Linux moves a stamp from the frame's end
// towards its start, by none, half or all of its airtime, so all three are tried.
type stamps struct {
	lines [3]line
	// taken counts the frames that fitted, and odd those in a row that did not.
	taken, odd int
}

// A line is the least that the host's time of a frame exceeds the card's, as that drifts.
type line struct {
	// It is level at the time at, and grows by slope.
	at    unit.Instant
	level time.Duration
	slope float64
	// misfit is the mean of how far frames lie above it.
	misfit float64
	// lows has the lowest frame of each span, newest first. The first span began at began.
	lows  [stampSpans]point
	began unit.Instant
}

type point struct {
	at    unit.Instant
	level time.Duration
}

func (s *stamps) trusted() bool { return s.taken >= minStamps && s.odd == 0 }

// correct returns when a frame ended, given when the host got it.
func (s *stamps) correct(host unit.Instant, stamp, airtime time.Duration) unit.Instant {
	if stamp == 0 {
		s.taken = 0
		return host
	}
	var levels [len(s.lines)]time.Duration
	fits := s.taken == 0
	for i := range s.lines {
		levels[i] = time.Duration(host) - stamp - airtime*time.Duration(i)/2
		above := s.lines[i].above(point{host, levels[i]})
		fits = fits || above > -hostDoubt && above < longestHold
	}
	if !fits { // the card was reset, or this stamp is wrong
		if s.odd++; s.odd == maxOddStamps {
			*s = stamps{}
		}
		return host
	}
	best := 0
	for i := range s.lines {
		if s.taken == 0 {
			s.lines[i] = line{at: host, level: levels[i]}
		}
		if s.lines[i].take(point{host, levels[i]}); s.lines[i].misfit < s.lines[best].misfit {
			best = i
		}
	}
	s.taken, s.odd = min(s.taken+1, minStamps), 0
	return host.Add(-s.lines[best].above(point{host, levels[best]}))
}

func (l *line) above(p point) time.Duration {
	return p.level - l.level - time.Duration(l.slope*float64(p.at.Sub(l.at)))
}

func (l *line) take(p point) {
	if !within(p.at, l.began, stampSpan) {
		l.fit()
		copy(l.lows[1:], l.lows[:])
		l.lows[0], l.began = p, p.at
	}
	above := l.above(p)
	if above < l.above(l.lows[0]) {
		l.lows[0] = p
	}
	l.level += min(above, 0)
	l.misfit += (float64(min(above.Abs(), 4*hostDoubt)) - l.misfit) / misfitFrames
}

// fit lays the line under the lows, at their slope by least squares.
func (l *line) fit() {
	newest := l.lows[0]
	var n, x, y, xx, xy float64
	for _, p := range l.lows {
		if within(newest.at, p.at, 2*stampSpans*stampSpan) {
			dx, dy := float64(p.at.Sub(newest.at)), float64(p.level-newest.level)
			n, x, y, xx, xy = n+1, x+dx, y+dy, xx+dx*dx, xy+dx*dy
		}
	}
	if n == 0 {
		return
	}
	// The last term holds the slope near zero while the lows span little time.
	slope := (xy - x*y/n) / (xx - x*x/n + float64(stampSpan)*float64(stampSpan)/4)
	l.at, l.level, l.slope = newest.at, newest.level, min(max(slope, -maxRate), maxRate)
	for _, p := range l.lows[:min(int(n), levelSpans)] {
		l.level += min(l.above(p), 0)
	}
}
