package receive

import (
	"time"

	"cpsd/cps"
	"cpsd/gpsd"
	"cpsd/internal/daemon/config"
	"cpsd/tdma"
	"cpsd/unit"
)

const (
	// maxLag is how far a fix's time may be from its arrival. Receivers take up
	// to a second, and in a leap second the clocks differ by one more.
	maxLag = 2500 * time.Millisecond
	// backlogTime is how long fixes that lag by more are dropped, as the burst that follows
	// a hold-up. Tuned: shorter takes old fixes for new, longer delays a wrongly dated receiver.
	backlogTime = 500 * time.Millisecond
	// Rollover is the span of GPS's ten-bit week number: 19.6 years.
	Rollover = 1024 * 7 * 24 * time.Hour
)

// Fixes sets gpsd's poor fixes aside, and dates the rest by the system clock.
type Fixes struct {
	// Flaw is why the last fix was set aside, if it was.
	Flaw Flaw
	// DateError is how far the last fix's time was behind the system clock, or
	// zero if that is within a receiver's delay.
	DateError time.Duration
	// laggingSince is when fixes began to lag by more than maxLag, rollovers aside.
	laggingSince time.Time
}

// Take returns a fix as the core takes it, unless it has a flaw or is part of a backlog. A
// fix with no time, or a wrong one, is dated by its arrival.
func (r *Fixes) Take(fix gpsd.Fix, cfg *config.Config, clock tdma.Clock) (dated cps.Fix, ok bool) {
	if r.Flaw = FlawOf(&fix, cfg); r.Flaw != (Flaw{}) {
		return dated, false
	}
	at := fix.Arrival
	if r.DateError = 0; !fix.Time.IsZero() {
		lag := fix.Arrival.Round(0).Sub(fix.Time)
		switch age := lag - lag.Round(Rollover); {
		case age.Abs() <= maxLag:
			at, r.laggingSince = at.Add(-max(age, 0)), time.Time{}
		case r.laggingSince.IsZero():
			r.laggingSince = fix.Arrival
			return dated, false
		case fix.Arrival.Sub(r.laggingSince) < backlogTime:
			return dated, false
		}
		if lag.Abs() > maxLag {
			r.DateError = lag
		}
	}
	return cps.Fix{
		At: clock.At(unit.InstantOf(at)), Position: cps.Position{Lat: fix.Lat, Lon: fix.Lon},
		Speed: fix.Speed * unit.MetresPerSecond(clock.Stretch), HasSpeed: fix.HasSpeed, Track: fix.Track, HasTrack: fix.HasTrack,
	}, true
}
