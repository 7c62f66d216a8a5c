package motion

// The variances that the motion across the lane gains in a second.
const (
	asideWalk = 0.04 // m²
	swayWalk  = 0.06 // (m/s)², where a measured track gives away each turn
	looseWalk = 1    // (m/s)², where only the positions do
)

// across is the linear Kalman filter of the motion across the lane, of which
// the driver model says nothing.
type across struct {
	aside, sway            float64 // m and m/s to the left
	asideVar, swayVar, cov float64
}

// advance moves on by dt seconds, in which the sway's variance grows by walk a second.
func (a *across) advance(dt, walk float64) {
	a.aside += a.sway * dt
	a.asideVar += dt * (asideWalk + 2*a.cov + dt*(a.swayVar+walk*dt/3))
	a.cov += dt * (a.swayVar + walk*dt/2)
	a.swayVar += dt * walk
}

func (a *across) observeAside(value, variance float64) {
	miss, total := value-a.aside, a.asideVar+variance
	a.aside += miss * a.asideVar / total
	a.sway += miss * a.cov / total
	a.swayVar -= a.cov * a.cov / total
	a.cov *= variance / total
	a.asideVar *= variance / total
}

func (a *across) observeSway(value, variance float64) {
	miss, total := value-a.sway, a.swayVar+variance
	a.sway += miss * a.swayVar / total
	a.aside += miss * a.cov / total
	a.asideVar -= a.cov * a.cov / total
	a.cov *= variance / total
	a.swayVar *= variance / total
}
