package motion

const (
	// turnGate and surprise are the squares of the deviations beyond which a
	// heading and a position are no longer put down to noise.
	turnGate = 9
	surprise = 16
)

// observeVelocity takes a speed and a heading. As a vector they stay sound at
// rest, where the heading alone is noise.
func (f *Filter) observeVelocity(speed float64, heading Vec) {
	ahead, sway := speed*heading.Dot(f.heading), speed*heading.Dot(f.heading.left())
	miss := sway - f.across.sway
	if speed > walkingPace && (ahead < sameWay*speed || miss*miss > turnGate*(f.across.swayVar+speedVar)) {
		f.turn(heading)
		ahead, sway = speed, 0
	}
	f.along.observe(iSpeed, ahead, speedVar)
	f.across.observeSway(sway, speedVar)
}

// turn points the frame along a new heading, taken up at some time in the last
// step. Left to the Kalman update, a corner would pass for hard braking.
func (f *Filter) turn(heading Vec) {
	doubt := heading.Sub(f.heading).Scale(f.along.mean[iDist])
	f.pos = f.pos.Sub(doubt.Scale(0.5))
	f.heading = heading
	f.along.cov[cell(iDist, iDist)] += doubt.Len2() / 4
	f.across.asideVar += doubt.Len2() / 4
	f.across.aside, f.across.sway, f.across.cov = 0, 0, 0
	f.across.swayVar += walkingPace * walkingPace
}

// observeSpeed takes a speed that came without a track.
func (f *Filter) observeSpeed(speed float64) {
	switch {
	case speed < walkingPace/2.:
		f.along.observe(iSpeed, 0, speedVar+speed*speed)
		f.across.observeSway(0, speedVar+speed*speed)
	case f.along.mean[iSpeed] > walkingPace:
		// An error in the heading shortens the part of the speed that lies along it.
		f.along.observe(iSpeed, speed, speedVar+f.across.swayVar*f.across.swayVar/(2*speed*speed))
	default:
		// Under way, and only the positions can tell whither.
		variance := &f.along.cov[cell(iSpeed, iSpeed)]
		*variance = max(*variance, speed*speed/2)
		f.across.swayVar = max(f.across.swayVar, speed*speed/2)
	}
}

// observePosition takes a position. One that is too far off to be noise shows
// a manoeuvre, and the filter gives up that much of its certainty.
func (f *Filter) observePosition(pos Vec, variance float64) {
	to := pos.Sub(f.pos)
	dist, aside := to.Dot(f.heading), to.Dot(f.heading.left())
	widen := func(own *float64, miss float64) { *own = max(*own, miss*miss/surprise-variance) }
	widen(&f.along.cov[cell(iDist, iDist)], dist-f.along.mean[iDist])
	widen(&f.across.asideVar, aside-f.across.aside)
	f.along.observe(iDist, dist, variance)
	f.across.observeAside(aside, variance)
}

// recentre moves the frame to the vehicle, and points it along the velocity.
func (f *Filter) recentre() {
	x, left := &f.along.mean, f.heading.left()
	f.pos = f.pos.Add(f.heading.Scale(x[iDist])).Add(left.Scale(f.across.aside))
	x[iDist], f.across.aside = 0, 0
	vel := f.heading.Scale(x[iSpeed]).Add(left.Scale(f.across.sway))
	if speed := vel.Len(); speed > walkingPace {
		// A speed learnt in one leap says nothing of the driver's wishes.
		if f.across.swayVar > speed {
			x[iDesired] = speed
		}
		f.heading, x[iSpeed], f.across.sway = vel.Scale(1/speed), min(speed, topSpeed), 0
	}
	f.along.bound()
}
