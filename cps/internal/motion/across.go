package motion

// across is a linear Kalman filter of the motion across the lane. The driver
// model covers only the motion along it.
type across struct {
	lateral, lateralSpeed            float64 // m and m/s to the left
	lateralVar, lateralSpeedVar, cov float64
}

// advance moves on by dt seconds, and adds noise a second to the lateral speed's variance.
func (a *across) advance(dt, noise float64) {
	a.lateral += a.lateralSpeed * dt
	a.lateralVar += dt * (lateralNoise + 2*a.cov + dt*(a.lateralSpeedVar+noise*dt/3))
	a.cov += dt * (a.lateralSpeedVar + noise*dt/2)
	a.lateralSpeedVar += dt * noise
}

func (a *across) observePosition(value, variance float64) {
	innovation, total := value-a.lateral, a.lateralVar+variance
	a.lateral += innovation * a.lateralVar / total
	a.lateralSpeed += innovation * a.cov / total
	a.lateralSpeedVar -= a.cov * a.cov / total
	a.cov *= variance / total
	a.lateralVar *= variance / total
}

func (a *across) observeSpeed(value, variance float64) {
	innovation, total := value-a.lateralSpeed, a.lateralSpeedVar+variance
	a.lateralSpeed += innovation * a.lateralSpeedVar / total
	a.lateral += innovation * a.cov / total
	a.lateralVar -= a.cov * a.cov / total
	a.cov *= variance / total
	a.lateralSpeedVar *= variance / total
}
