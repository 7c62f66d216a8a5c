package motion

import "math"

// The parameters that all drivers share, from Treiber and Kesting's Traffic
// Flow Dynamics. The acceleration exponent δ is 4.
const (
	standingGap = 2    // s0, m
	comfortable = 1.5  // b, m/s²
	coolness    = 0.99 // c
	hardest     = 9    // m/s²: what tyres can brake
)

// A driver holds the parameters of the IDM/ACC model that the filter learns.
type driver struct {
	desired float64 // v0, m/s
	headway float64 // T, s
	eager   float64 // a, m/s²
}

// free is the paper's a_free, with v0/v above the desired speed.
func (d driver) free(v float64) float64 {
	if v <= d.desired {
		x := v / d.desired
		return d.eager * (1 - x*x*x*x)
	}
	return -comfortable * (1 - power(d.desired/v, 4*d.eager/comfortable))
}

// iidm is the paper's a_IIDM: the improved intelligent driver model.
func (d driver) iidm(gap, v, leadSpeed, free float64) float64 {
	wanted := standingGap + max(0, v*d.headway+v*(v-leadSpeed)/(2*math.Sqrt(d.eager*comfortable)))
	z := wanted / gap
	switch {
	case z >= 1:
		return min(free, 0) + d.eager*(1-z*z)
	case free <= 0:
		return free
	}
	return free * (1 - power(z, 2*d.eager/free))
}

// cah is the paper's a_CAH: the most that avoids a crash if the leader keeps
// its acceleration.
func (d driver) cah(gap, v, leadSpeed, leadAccel float64) float64 {
	accel := min(leadAccel, d.eager)
	if room := leadSpeed*leadSpeed - 2*gap*accel; room > 0 && leadSpeed*(v-leadSpeed) <= -2*gap*accel {
		return v * v * accel / room
	}
	closing := max(v-leadSpeed, 0)
	return accel - closing*closing/(2*gap)
}

// acc is the paper's a_ACC in m/s², given a_free.
func (d driver) acc(v, free float64, lead Leader) float64 {
	if !(lead.Gap > 0) {
		return free
	}
	gap, leadSpeed := float64(lead.Gap), float64(lead.Speed)
	iidm, cah := d.iidm(gap, v, leadSpeed, free), d.cah(gap, v, leadSpeed, lead.Accel)
	if iidm >= cah {
		return iidm
	}
	return max((1-coolness)*iidm+coolness*(cah+comfortable*tanh((iidm-cah)/comfortable)), -hardest)
}

// power returns x to the k within 0.02, for x in (0, 1] and k ≥ 1, much faster
// than math.Pow.
func power(x, k float64) float64 {
	// Two terms of ln x = −2 artanh u, at the root of x, where they converge fast.
	root := math.Sqrt(x)
	u := (1 - root) / (1 + root)
	return decay(4 * k * u * (1 + u*u/3))
}

// decay returns e to the −x within 0.003, for x ≥ 0.
func decay(x float64) float64 {
	root := 1 + x*(1./2+x*(1./8+x*(1./48+x*(1./384))))
	return 1 / (root * root)
}

// tanh is for x ≤ 0.
func tanh(x float64) float64 {
	e := decay(-2 * x)
	return (e - 1) / (e + 1)
}
