package format

import (
	"fmt"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
)

// Access says whether frames go at once or in slots, and why. It is empty where the status does not tell.
func Access(s *control.Schedule) string {
	load := fmt.Sprintf("the load is %.0f%% of the air", 100*s.Load)
	switch s.Sending {
	case cps.SendingOpen:
		return "at once, since no slots are needed here; " + load
	case cps.SendingCrowded:
		return "in slots, since carrier sense would lose too many frames; " + load
	case cps.SendingFollowing:
		return "in slots, since a vehicle in conflict with us uses them; " + load
	case cps.SendingAlways:
		if s.Election == cps.ONAMA {
			return `in slots, as always under election = "onama"`
		}
		return `in slots, as always under access = "slots"`
	}
	return string(s.Sending)
}

// Slots says how much air the node holds.
func Slots(s *control.Schedule) string {
	if s.Sending == cps.SendingOpen {
		return "none needed"
	}
	held := fmt.Sprintf("%.1f a second held, %.1f wanted; ", s.SlotsHeld, s.SlotsWanted)
	if s.Part > 0 && s.Part < s.Slot {
		return held + Duration(s.Part) + " of " + Duration(s.Slot) + " each"
	}
	return held + Duration(s.Slot) + " each"
}
