package motion

import (
	"math"

	"cpsd/unit"
)

const (
	// topSpeed is in m/s: above any train's.
	topSpeed = 150
	// stale is the silence in seconds after which a track is worth nothing.
	stale = 10
	// leastError is in metres. It keeps the covariance regular under exact positions.
	leastError = 0.05
	// speedVar is in (m/s)² on each axis: a receiver's Doppler is good to 0.2 m/s.
	speedVar = 0.04
	// unknownSpeedVar is in (m/s)², for a vehicle of which only a position is known.
	unknownSpeedVar = 20 * 20
)

// ReportError is the PosError with which to take a neighbour's report. Its
// sender has filtered it, so most of its error is that of the report before,
// and averaging the two would only add lag.
const ReportError unit.Metres = 0.3

// A Measurement is a vehicle's own fix, or a neighbour's report.
type Measurement struct {
	At  unit.Instant
	Pos Vec
	// PosError is the standard deviation of Pos on each axis.
	PosError unit.Metres
	// Speed and Track count only where HasSpeed and HasTrack say so.
	Speed              unit.MetresPerSecond
	Track              unit.Degrees
	HasSpeed, HasTrack bool
}

func (m *Measurement) sound() bool {
	finite := func(x float64) bool { return math.Abs(x) < 1e9 }
	return finite(m.Pos.X) && finite(m.Pos.Y) && finite(float64(m.PosError)) &&
		(!m.HasSpeed || m.Speed >= 0 && m.Speed <= topSpeed) && (!m.HasTrack || finite(float64(m.Track)))
}

func (m *Measurement) variance() float64 {
	e := max(float64(m.PosError), leastError)
	return e * e
}

func (m *Measurement) heading() Vec {
	east, north := math.Sincos(m.Track.Radians())
	return Vec{east, north}
}

// A Filter tracks one vehicle. The zero value has seen nothing yet.
//
// It works in a frame that turns with the vehicle, where the driver model acts
// along one axis only and the two axes can be filtered apart.
type Filter struct {
	at      unit.Instant
	pos     Vec
	heading Vec // of length one, or zero before the first measurement
	along   along
	across  across
}

// Reset forgets the vehicle.
func (f *Filter) Reset() { *f = Filter{} }

// Shift adds by to the vehicle's position, for a plane whose origin has moved by −by.
func (f *Filter) Shift(by Vec) { f.pos = f.pos.Add(by) }

// Predict returns the most likely state at t, behind the leader that the
// vehicle had at its last measurement.
func (f *Filter) Predict(t unit.Instant, lead Leader) State {
	x, dt := f.along.mean, seconds(f.at, t)
	if dt > 0 {
		x.drive(dt, lead)
	} else {
		x[iDist] = x[iSpeed] * dt
	}
	sway := f.heading.left().Scale(f.across.sway)
	return State{
		At:  t,
		Pos: f.pos.Add(f.heading.Scale(x[iDist])).Add(sway.Scale(dt)),
		Vel: f.heading.Scale(x[iSpeed]).Add(sway),
	}
}

// Measure takes a measurement. It rejects, and is not changed by, one that is
// not finite, is no newer than the last, or lies where the vehicle cannot have
// got to. To accept such a jump, Reset first. After 10 s with nothing taken,
// the track starts afresh wherever the vehicle is.
func (f *Filter) Measure(m Measurement, lead Leader) bool {
	dt := seconds(f.at, m.At)
	switch {
	case !m.sound():
		return false
	case f.heading == Vec{} || dt > stale:
		f.start(&m)
		return true
	case dt <= 0 || !f.reaches(&m, dt):
		return false
	}
	f.at = m.At
	f.along.advance(dt, lead)
	if m.HasSpeed && m.HasTrack {
		f.across.advance(dt, swayWalk)
		f.observeVelocity(float64(m.Speed), m.heading())
	} else {
		f.across.advance(dt, looseWalk)
		if m.HasSpeed {
			f.observeSpeed(float64(m.Speed))
		}
	}
	f.observePosition(m.Pos, m.variance())
	f.recentre()
	return true
}

func (f *Filter) start(m *Measurement) {
	*f = Filter{at: m.At, pos: m.Pos, heading: Vec{0, 1}}
	speed, variance := 0.0, float64(unknownSpeedVar)
	switch {
	case m.HasSpeed && m.HasTrack:
		f.heading, speed, variance = m.heading(), float64(m.Speed), speedVar
	case m.HasSpeed:
		variance = speedVar + float64(m.Speed*m.Speed)
	}
	f.along.mean = vector{iSpeed: speed, iDesired: speed, iHeadway: 1, iEager: 0.7}
	for i, v := range prior {
		f.along.cov[cell(i, i)] = v
	}
	f.along.cov[cell(iSpeed, iSpeed)], f.along.cov[cell(iDist, iDist)] = variance, m.variance()
	f.across = across{asideVar: m.variance(), swayVar: variance}
	f.along.bound()
}

// reaches says whether any driving could explain a measurement.
func (f *Filter) reaches(m *Measurement, dt float64) bool {
	const slack = 10 // m: a receiver's position steps as satellites come and go
	speed := f.along.mean[iSpeed]
	variance := m.variance() + f.along.cov[cell(iDist, iDist)] + f.along.cov[cell(iSpeed, iSpeed)]*dt*dt
	limit := slack + 6*math.Sqrt(variance) + 2*math.Abs(speed)*dt + hardest*dt*dt/2
	return m.Pos.Sub(f.pos.Add(f.heading.Scale(speed*dt))).Len2() <= limit*limit
}
