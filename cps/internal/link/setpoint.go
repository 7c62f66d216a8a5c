package link

import "math"

// SetPoint returns the delivery ratio to which a single link is regulated.
func SetPoint(target float64) float64 { return 1 - margin*(1-target) }

// allowance is the losses at which a pool holds a link of the full range, as a
// share of those that the target allows.
//
// Under claims it is lower for a slow sender. Each slot has its own
// interference, so a link that uses few slots strays further from the mean.
func allowance(s Sample, onama bool) float64 {
	if onama {
		return margin
	}
	hz := float64(max(s.Sent, 1)) / s.To.Sub(s.From).Seconds()
	return min(maxAllowance, allowanceScale/(1+allowanceSpread/math.Sqrt(hz)))
}
