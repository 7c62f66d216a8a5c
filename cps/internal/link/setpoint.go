package link

// SetPoint returns the delivery ratio to which a single link is regulated.
func SetPoint(target float64) float64 { return 1 - margin*(1-target) }

// allowance is the losses at which a pool holds a link of the full range, as a
// share of those that the target allows. Claims needs no margin here, because it
// gives the links that stay at the edge of the range a wider radius.
func allowance(onama bool) float64 {
	if onama {
		return onamaMargin
	}
	return 1
}
