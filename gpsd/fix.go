// Package gpsd owns the connection to gpsd: a client that yields one merged fix
// for each measurement, reconnects by itself, and says why there is no fix.
//
// It checks neither dates nor positions. A receiver with a week-rollover fault
// is 19.6 years off, positions jump, and the track is noise at rest. It passes on
// what gpsd says of a fix's quality, for the caller to judge.
package gpsd

import (
	"cmp"
	"time"

	"cpsd/unit"
)

// A Fix is one measurement of a receiver.
type Fix struct {
	// Device is gpsd's name for the receiver.
	Device string
	// Time is that of the measurement, by the receiver, or zero if it gave none.
	Time time.Time
	// Arrival is when the measurement's first report came, which is tens to
	// hundreds of milliseconds after Time. It has a monotonic reading.
	Arrival  time.Time
	Lat, Lon unit.Degrees
	// Speed and Track count only where HasSpeed and HasTrack say so.
	Speed              unit.MetresPerSecond
	Track              unit.Degrees
	HasSpeed, HasTrack bool
	// Error is gpsd's estimate of the horizontal error, or zero if it gave none.
	Error unit.Metres
	// DeadReckoned says that the position rests on no satellite, and Simulated that it is made up.
	DeadReckoned, Simulated bool
}

// hasAllOf says whether f has every field that another fix has.
func (f *Fix) hasAllOf(other *Fix) bool {
	return (f.HasSpeed || !other.HasSpeed) && (f.HasTrack || !other.HasTrack) && (!f.Time.IsZero() || other.Time.IsZero())
}

// mark takes what another report says of the quality.
func (f *Fix) mark(from *Fix) {
	f.Error = cmp.Or(f.Error, from.Error)
	f.DeadReckoned, f.Simulated = f.DeadReckoned || from.DeadReckoned, f.Simulated || from.Simulated
}

func (f *Fix) complete() bool { return f.HasSpeed && f.HasTrack && !f.Time.IsZero() }

func (f *Fix) samePosition(other *Fix) bool { return f.Lat == other.Lat && f.Lon == other.Lon }

// fill takes from another report of the same measurement what f lacks.
func (f *Fix) fill(from *Fix) {
	f.mark(from)
	if !f.HasSpeed {
		f.Speed, f.HasSpeed = from.Speed, from.HasSpeed
	}
	if !f.HasTrack {
		f.Track, f.HasTrack = from.Track, from.HasTrack
	}
}
