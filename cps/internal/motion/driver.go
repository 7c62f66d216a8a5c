package motion

import "math"

// A driver holds those parameters of the IDM/ACC model that the filter learns.
// The methods are the equations of the paper's section IV-B.
type driver struct {
	desired float64 // v0, m/s
	headway float64 // T, s
	accel   float64 // a, m/s²
}

// free is the paper's a_free, the acceleration on a free road, with δ = 4. Above
// the desired speed it uses v0/v, where the paper misprints v/v0.
func (d driver) free(v float64) float64 {
	if v <= d.desired {
		x := v / d.desired
		return d.accel * (1 - x*x*x*x)
	}
	return -comfortBraking * (1 - power(d.desired/v, 4*d.accel/comfortBraking))
}

// iidm is the paper's a_IIDM: the improved intelligent driver model.
func (d driver) iidm(gap, v, leadSpeed, free float64) float64 {
	wanted := standingGap + max(0, v*d.headway+v*(v-leadSpeed)/(2*math.Sqrt(d.accel*comfortBraking)))
	z := wanted / gap
	switch {
	case z >= 1:
		return min(free, 0) + d.accel*(1-z*z)
	case free <= 0:
		return free
	}
	return free * (1 - power(z, 2*d.accel/free))
}

// cah is the paper's a_CAH: the highest acceleration that avoids a crash if the
// leader keeps its own.
func (d driver) cah(gap, v, leadSpeed, leadAccel float64) float64 {
	accel := min(leadAccel, d.accel)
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
	return max((1-coolness)*iidm+coolness*(cah+comfortBraking*tanh((iidm-cah)/comfortBraking)), -maxBraking)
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
