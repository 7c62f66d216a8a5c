package motion

// observeVelocity takes a speed and a heading. It uses them as one vector,
// because at rest the heading alone is noise.
func (f *Filter) observeVelocity(speed float64, heading Vec) {
	ahead, lateralSpeed := speed*heading.Dot(f.heading), speed*heading.Dot(f.heading.left())
	innovation := lateralSpeed - f.across.lateralSpeed
	if speed > walkingPace && (ahead < sameWayCos*speed || innovation*innovation > turnThreshold*(f.across.lateralSpeedVar+speedVar)) {
		f.turn(heading)
		ahead, lateralSpeed = speed, 0
	}
	f.along.observe(iSpeed, ahead, speedVar)
	f.across.observeSpeed(lateralSpeed, speedVar)
}

// turn points the axes along a new heading, and assumes that the vehicle turned
// halfway through the last step. A Kalman update would take a corner for hard braking.
func (f *Filter) turn(heading Vec) {
	shift := heading.Sub(f.heading).Scale(f.along.mean[iDist])
	f.pos = f.pos.Sub(shift.Scale(0.5))
	f.heading = heading
	f.along.cov[cell(iDist, iDist)] += shift.Len2() / 4
	f.across.lateralVar += shift.Len2() / 4
	f.across.lateral, f.across.lateralSpeed, f.across.cov = 0, 0, 0
	f.across.lateralSpeedVar += walkingPace * walkingPace
}

// observeSpeed takes a speed that came without a track.
func (f *Filter) observeSpeed(speed float64) {
	switch {
	case speed < walkingPace/2.:
		f.along.observe(iSpeed, 0, speedVar+speed*speed)
		f.across.observeSpeed(0, speedVar+speed*speed)
	case f.along.mean[iSpeed] > walkingPace:
		// An error in the heading shortens the part of the speed that lies along it.
		f.along.observe(iSpeed, speed, speedVar+f.across.lateralSpeedVar*f.across.lateralSpeedVar/(2*speed*speed))
	default:
		// Moving in an unknown direction: widen both variances, so that positions decide.
		variance := &f.along.cov[cell(iSpeed, iSpeed)]
		*variance = max(*variance, speed*speed/2)
		f.across.lateralSpeedVar = max(f.across.lateralSpeedVar, speed*speed/2)
	}
}

// observePosition takes a position. One that is too far off to be noise means
// a manoeuvre, so the variance is first widened to allow for it.
func (f *Filter) observePosition(pos Vec, variance float64) {
	to := pos.Sub(f.pos)
	dist, lateral := to.Dot(f.heading), to.Dot(f.heading.left())
	widen := func(own *float64, innovation float64) {
		*own = max(*own, innovation*innovation/manoeuvreThreshold-variance)
	}
	widen(&f.along.cov[cell(iDist, iDist)], dist-f.along.mean[iDist])
	widen(&f.across.lateralVar, lateral-f.across.lateral)
	f.along.observe(iDist, dist, variance)
	f.across.observePosition(lateral, variance)
}

// recentre moves the axes to the vehicle, and points them along the velocity.
func (f *Filter) recentre() {
	x, left := &f.along.mean, f.heading.left()
	f.pos = f.pos.Add(f.heading.Scale(x[iDist])).Add(left.Scale(f.across.lateral))
	x[iDist], f.across.lateral = 0, 0
	vel := f.heading.Scale(x[iSpeed]).Add(left.Scale(f.across.lateralSpeed))
	if speed := vel.Len(); speed > walkingPace {
		// Reset the desired speed while the velocity is barely known, since what was
		// learnt of it so far rests on a wrong speed.
		if f.across.lateralSpeedVar > speed {
			x[iDesired] = speed
		}
		f.heading, x[iSpeed], f.across.lateralSpeed = vel.Scale(1/speed), min(speed, maxSpeed), 0
	}
	f.along.clamp()
}
