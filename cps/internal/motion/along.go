package motion

import (
	"math"

	"cpsd/unit"
)

// The components of the state along the lane. The distance comes last, so that
// its sigma points move nothing else and need not be driven.
const (
	iSpeed   = iota // m/s
	iSurplus        // m/s² that the model does not explain, such as braking for a red light
	iDesired        // driver.desired
	iHeadway        // driver.headway
	iEager          // driver.eager
	iDist           // m from the filter's position
	dims
)

// The noise of the model. These values, and those across the lane, are rounded
// from a search for the least error on SUMO's highway, jam and city together.
var (
	// walk is the variance that each component gains in a second.
	walk = vector{iSpeed: 0.03, iSurplus: 0.4, iDesired: 1, iHeadway: 0.01, iEager: 0.01, iDist: 0.03}
	// prior is the variance among drivers.
	prior = vector{iSurplus: 0.3, iDesired: 10, iHeadway: 0.1, iEager: 0.25}
)

const (
	// horizon is how many seconds ahead the model says more than a straight line does.
	horizon = 4
	// longestStep is in seconds: about a driver's time to react.
	longestStep = 1.4
	// surplusLife is the time in seconds over which an unexplained acceleration fades.
	surplusLife = 1.5
	// leadTrust is the weight of a leader, whose lane is a guess and whose news is old.
	leadTrust = 0.3
	// townSpeed is the speed in m/s at which the model has half its weight. Slow
	// vehicles answer to signals and junctions that it cannot see: by itself it
	// would have every parked car, and each at a red light, drive off.
	townSpeed = 12
)

type vector [dims]float64

// drive moves a state on by dt seconds.
func (x *vector) drive(dt float64, lead Leader) {
	d := driver{desired: max(x[iDesired], walkingPace), headway: max(x[iHeadway], 0.3), eager: max(x[iEager], 0.4)}
	modelled := min(dt, horizon)
	steps := int(modelled/longestStep) + 1
	h := modelled / float64(steps)
	fade := decay(h / (2 * surplusLife))
	v, surplus := x[iSpeed], x[iSurplus]
	for range steps {
		accel := surplus * fade
		if v > 0 {
			model := d.free(v)
			if lead.Gap > 0 {
				model += leadTrust * (d.acc(v, model, lead) - model)
			}
			accel += model * v / (v + townSpeed)
		}
		next, moving := v+accel*h, h
		if v*next < 0 && accel < 0 {
			next, moving = 0, -v/accel
		}
		moved := (v + next) / 2 * moving
		if lead.Gap > 0 {
			lead.Gap = max(lead.Gap+unit.Metres(float64(lead.Speed)*h-moved), standingGap/2)
		}
		x[iDist] += moved
		v, surplus = next, surplus*fade*fade
	}
	x[iDist] += v * (dt - modelled)
	x[iSpeed], x[iSurplus] = v, surplus
}

// along is the unscented Kalman filter of the motion along the lane.
type along struct {
	mean vector
	cov  triangle
}

// A triangle is the lower half of a matrix, row by row.
type triangle [dims * (dims + 1) / 2]float64

func cell(row, col int) int { return row*(row+1)/2 + col }

// root returns the columns of the Cholesky factor.
func (t *triangle) root() (cols [dims]vector) {
	for j := range dims {
		var scale float64
		for i := j; i < dims; i++ {
			sum := t[cell(i, j)]
			for k := range j {
				sum -= cols[k][i] * cols[k][j]
			}
			if i == j {
				if sum < 1e-12 { // nothing is left uncertain in this direction
					break
				}
				scale = 1 / math.Sqrt(sum)
			}
			cols[j][i] = sum * scale
		}
	}
	return cols
}

// advance is the unscented transform over dt seconds. Its sigma points lie √3
// deviations out, which matches a Gaussian's fourth moment. The mean follows
// the central point, so that it is what Filter.Predict said it would be.
func (a *along) advance(dt float64, lead Leader) {
	const spread, weight = 1.7320508075688772, 1. / 6
	cols, start := a.cov.root(), a.mean
	a.mean.drive(dt, lead)
	a.cov = triangle{}
	a.cov[cell(iDist, iDist)] = cols[iDist][iDist] * cols[iDist][iDist]
	for j := range iDist {
		var up, down vector
		for i := range dims {
			up[i], down[i] = start[i]+spread*cols[j][i], start[i]-spread*cols[j][i]
		}
		up.drive(dt, lead)
		down.drive(dt, lead)
		k := 0
		for i := range dims {
			up[i] -= a.mean[i]
			down[i] -= a.mean[i]
			u, d := weight*up[i], weight*down[i]
			for c := 0; c <= i; c++ {
				a.cov[k] += u*up[c] + d*down[c]
				k++
			}
		}
	}
	a.diffuse(dt)
}

// diffuse adds dt seconds of the random walks.
func (a *along) diffuse(dt float64) {
	for i := iDesired; i <= iEager; i++ {
		// A parameter that nothing reveals, as the headway on a free road, stays plausible.
		if variance := &a.cov[cell(i, i)]; *variance < prior[i] {
			*variance += walk[i] * dt
		}
	}
	// The surplus's walk spreads to the speed within the step, and the speed's to the distance.
	q, h := walk[iSurplus], min(dt, surplusLife)
	speed := (walk[iSpeed] + q*h*h/3) * dt
	a.cov[cell(iSurplus, iSurplus)] += q * h
	a.cov[cell(iSurplus, iSpeed)] += q * h * h / 2
	a.cov[cell(iSpeed, iSpeed)] += speed
	a.cov[cell(iDist, iSpeed)] += speed * dt / 2
	a.cov[cell(iDist, iSurplus)] += q * h * h * dt / 6
	a.cov[cell(iDist, iDist)] += speed*dt*dt/3 + walk[iDist]*dt
}

// observe takes a measurement of one component.
func (a *along) observe(of int, value, variance float64) {
	var with vector
	for i := range dims {
		with[i] = a.cov[cell(max(i, of), min(i, of))]
	}
	miss, trust := value-a.mean[of], 1/(with[of]+variance)
	k := 0
	for i := range dims {
		gain := with[i] * trust
		a.mean[i] += gain * miss
		for c := 0; c <= i; c++ {
			a.cov[k] -= gain * with[c]
			k++
		}
	}
}

// bound keeps the parameters to those of real drivers.
func (a *along) bound() {
	m := &a.mean
	m[iSurplus] = min(max(m[iSurplus], -hardest), hardest)
	m[iDesired] = min(max(m[iDesired], walkingPace), topSpeed)
	m[iHeadway] = min(max(m[iHeadway], 0.5), 3)
	m[iEager] = min(max(m[iEager], 0.5), 4)
}
