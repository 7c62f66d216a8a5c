package motion

import (
	"math"

	"cpsd/unit"
)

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

func (m *Measurement) valid() bool {
	finite := func(x float64) bool { return math.Abs(x) < 1e9 }
	return finite(m.Pos.X) && finite(m.Pos.Y) && finite(float64(m.PosError)) &&
		(!m.HasSpeed || m.Speed >= 0 && m.Speed <= maxSpeed) && (!m.HasTrack || finite(float64(m.Track)))
}

func (m *Measurement) variance() float64 {
	e := max(float64(m.PosError), minPosError)
	return e * e
}

func (m *Measurement) heading() Vec {
	east, north := math.Sincos(m.Track.Radians())
	return Vec{east, north}
}

// A Filter tracks one vehicle. The zero value has seen nothing yet.
//
// Its axes turn with the vehicle, one along the lane and one across it. The
// driver model then acts on one axis only, and each axis has its own filter.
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
	lateralSpeed := f.heading.left().Scale(f.across.lateralSpeed)
	return State{
		At:  t,
		Pos: f.pos.Add(f.heading.Scale(x[iDist])).Add(lateralSpeed.Scale(dt)),
		Vel: f.heading.Scale(x[iSpeed]).Add(lateralSpeed),
	}
}

// Measure takes a measurement. It rejects, and is not changed by, one that is
// not finite, is no newer than the last, or lies where the vehicle cannot have
// got to. To accept such a jump, Reset first. After 10 s with nothing taken,
// the filter starts afresh wherever the vehicle is.
func (f *Filter) Measure(m Measurement, lead Leader) bool {
	dt := seconds(f.at, m.At)
	switch {
	case !m.valid():
		return false
	case f.heading == Vec{} || dt > maxTrackAge:
		f.start(&m)
		return true
	case dt <= 0 || !f.canReach(&m, dt):
		return false
	}
	f.at = m.At
	f.along.advance(dt, lead)
	if m.HasSpeed && m.HasTrack {
		f.across.advance(dt, lateralSpeedNoise)
		f.observeVelocity(float64(m.Speed), m.heading())
	} else {
		f.across.advance(dt, lateralSpeedNoiseNoTrack)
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
	f.along.mean = vector{iSpeed: speed, iDesired: speed, iHeadway: firstHeadway, iAccel: firstAccel}
	for i, v := range driverVariance {
		f.along.cov[cell(i, i)] = v
	}
	f.along.cov[cell(iSpeed, iSpeed)], f.along.cov[cell(iDist, iDist)] = variance, m.variance()
	f.across = across{lateralVar: m.variance(), lateralSpeedVar: variance}
	f.along.clamp()
}

// canReach says whether any driving could explain a measurement.
func (f *Filter) canReach(m *Measurement, dt float64) bool {
	speed := f.along.mean[iSpeed]
	variance := m.variance() + f.along.cov[cell(iDist, iDist)] + f.along.cov[cell(iSpeed, iSpeed)]*dt*dt
	limit := jumpSlack + jumpDeviations*math.Sqrt(variance) + 2*math.Abs(speed)*dt + maxBraking*dt*dt/2
	return m.Pos.Sub(f.pos.Add(f.heading.Scale(speed*dt))).Len2() <= limit*limit
}
