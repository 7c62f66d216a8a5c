package motion

import (
	"math"

	"cpsd/unit"
)

// The components of the state along the lane. The distance comes last: its
// sigma points then change no other component, so advance can skip them.
const (
	iSpeed    = iota // m/s
	iResidual        // m/s² that the model does not explain, such as braking for a red light
	iDesired         // driver.desired
	iHeadway         // driver.headway
	iAccel           // driver.accel
	iDist            // m from the filter's position
	dims
)

type vector [dims]float64

// drive moves a state on by dt seconds: by the driver model up to the horizon,
// and at a constant speed after it.
func (x *vector) drive(dt float64, lead Leader) {
	d := driver{desired: max(x[iDesired], walkingPace), headway: max(x[iHeadway], sigmaMinHeadway), accel: max(x[iAccel], sigmaMinAccel)}
	modelled := min(dt, horizon)
	steps := int(modelled/maxStep) + 1
	h := modelled / float64(steps)
	fade := decay(h / (2 * residualLife))
	v, residual := x[iSpeed], x[iResidual]
	for range steps {
		accel := residual * fade
		if v > 0 {
			model := d.free(v)
			if lead.Gap > 0 {
				model += leaderWeight * (d.acc(v, model, lead) - model)
			}
			accel += model * v / (v + halfWeightSpeed)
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
		v, residual = next, residual*fade*fade
	}
	x[iDist] += v * (dt - modelled)
	x[iSpeed], x[iResidual] = v, residual
}

// along is the unscented Kalman filter of the motion along the lane.
type along struct {
	mean vector
	cov  triangle
}

// A triangle is the lower half of a matrix, row by row.
type triangle [dims * (dims + 1) / 2]float64

func cell(row, col int) int { return row*(row+1)/2 + col }

// cholesky returns the columns of the Cholesky factor.
func (t *triangle) cholesky() (cols [dims]vector) {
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
	cols, start := a.cov.cholesky(), a.mean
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
	a.addNoise(dt)
}

// addNoise adds dt seconds of process noise to the covariance.
func (a *along) addNoise(dt float64) {
	for i := iDesired; i <= iAccel; i++ {
		// Stop at the variance among drivers. A parameter that cannot be observed,
		// such as the headway on a free road, would else grow without limit.
		if variance := &a.cov[cell(i, i)]; *variance < driverVariance[i] {
			*variance += alongNoise[i] * dt
		}
	}
	// The residual's noise spreads to the speed within the step, and the speed's to the distance.
	q, h := alongNoise[iResidual], min(dt, residualLife)
	speed := (alongNoise[iSpeed] + q*h*h/3) * dt
	a.cov[cell(iResidual, iResidual)] += q * h
	a.cov[cell(iResidual, iSpeed)] += q * h * h / 2
	a.cov[cell(iSpeed, iSpeed)] += speed
	a.cov[cell(iDist, iSpeed)] += speed * dt / 2
	a.cov[cell(iDist, iResidual)] += q * h * h * dt / 6
	a.cov[cell(iDist, iDist)] += speed*dt*dt/3 + alongNoise[iDist]*dt
}

// observe takes a measurement of one component.
func (a *along) observe(of int, value, variance float64) {
	var with vector
	for i := range dims {
		with[i] = a.cov[cell(max(i, of), min(i, of))]
	}
	innovation, precision := value-a.mean[of], 1/(with[of]+variance)
	k := 0
	for i := range dims {
		gain := with[i] * precision
		a.mean[i] += gain * innovation
		for c := 0; c <= i; c++ {
			a.cov[k] -= gain * with[c]
			k++
		}
	}
}

// clamp keeps the learnt parameters within their limits.
func (a *along) clamp() {
	m := &a.mean
	m[iResidual] = min(max(m[iResidual], -maxBraking), maxBraking)
	m[iDesired] = min(max(m[iDesired], walkingPace), maxSpeed)
	m[iHeadway] = min(max(m[iHeadway], minHeadway), maxHeadway)
	m[iAccel] = min(max(m[iAccel], minAccel), maxAccel)
}
