package standing

import (
	"time"

	"cpsd/internal/daemon/config"
)

// A slotWatch remembers whether any vehicle within earshot may be using slots.
type slotWatch struct {
	// beacons is the core's count of such vehicles' beacons, and until is the time before which they may be.
	beacons uint64
	until   time.Time
}

// observe takes a review's facts. deaf says that beacons cannot be received.
func (w *slotWatch) observe(in *Facts, deaf bool) {
	var hold time.Duration
	switch {
	case in.Core.SlottedBeacons != w.beacons:
		w.beacons, hold = in.Core.SlottedBeacons, slotsLinger
	case deaf || w.until.IsZero():
		hold = listenTime
	default:
		return
	}
	if until := in.Now.Add(in.Clock.Real(hold)); until.After(w.until) {
		w.until = until
	}
}

// allowsFallback says whether a node that cannot keep to the schedule may send all the same.
func (w *slotWatch) allowsFallback(in *Facts) bool {
	return in.Config.Fallback == config.FallbackCSMA || in.Config.Fallback == config.FallbackAuto && !in.Now.Before(w.until)
}

// fallbackHint is added to the cure of a silence that another fallback would end.
var fallbackHint = map[config.Fallback]string{
	config.FallbackSilent: `; to send meanwhile wherever no neighbour uses slots, set fallback = "auto"`,
	config.FallbackAuto:   "; meanwhile only urgent frames go, since a neighbour may be using slots",
}
