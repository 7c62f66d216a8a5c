package format

import (
	"cpsd/cps"
	"cpsd/internal/daemon/control"
)

// SlotTime says where slot time comes from, and how good it is. It is empty if that is the system clock.
func SlotTime(c *control.Clock) string {
	var words string
	switch c.Source {
	case cps.TimeAlone:
		return "its own, until it hears a neighbour"
	case cps.TimeGroup:
		words = "agreed over the air"
	case cps.TimeAnchor:
		words = "from a good clock " + Count(c.Hops, "hop") + " away"
	default:
		return ""
	}
	if c.Bound != nil {
		words += ", within " + Duration(*c.Bound) + " of the neighbours' that it hears"
	}
	if !c.CardStamps {
		words += " (without the card's stamps)"
	}
	return words
}
