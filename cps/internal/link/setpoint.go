package link

import "math"

// margin is the share of the losses that a target allows at which a single link
// is held. Held at the target itself, it would miss it half of the time.
const margin = 0.9

// SetPoint returns the delivery ratio to which a link is regulated.
func SetPoint(target float64) float64 { return 1 - margin*(1-target) }

const (
	// mostAllowance holds a link 4% short of the range at the target: that is
	// the error of a position, and a moving link is soon past it.
	mostAllowance = 1.28
	// Each slot has interference of its own, so a link that is served by few
	// strays further from the mean, by about the inverse root of their number.
	allowanceScale  = 1.66
	allowanceSpread = 0.66
)

// allowance is the losses at which a pool holds a link of the full range, in
// those that the target allows, for a sender of the sample's rate. Under ONAMA
// it is a single link's margin, as the paper has it.
func allowance(s Sample, onama bool) float64 {
	if onama {
		return margin
	}
	hz := float64(max(s.Sent, 1)) / s.To.Sub(s.From).Seconds()
	return min(mostAllowance, allowanceScale/(1+allowanceSpread/math.Sqrt(hz)))
}
