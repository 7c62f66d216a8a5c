// Package gpsd owns the connection to gpsd: a client that yields one merged fix
// for each measurement, reconnects by itself, and says why there is no fix.
//
// It checks neither dates nor positions. A receiver with a week-rollover fault
// is 19.6 years off, positions jump, and the track is noise at rest.
package gpsd

import (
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
}

func (f *Fix) complete() bool { return f.HasSpeed && f.HasTrack && !f.Time.IsZero() }

func (f *Fix) samePosition(other *Fix) bool { return f.Lat == other.Lat && f.Lon == other.Lon }

// fill takes from another report of the same measurement what f lacks.
func (f *Fix) fill(from *Fix) {
	if !f.HasSpeed {
		f.Speed, f.HasSpeed = from.Speed, from.HasSpeed
	}
	if !f.HasTrack {
		f.Track, f.HasTrack = from.Track, from.HasTrack
	}
}
