package admission

import (
	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/wire"
)

// MayUseSlots says whether the sender of a beacon that was not taken, for the
// given reason, may be sending in slots. It needs no position and no clock.
// Outsiders do not count, and a member that cannot be understood does.
func (c *Checker) MayUseSlots(payload []byte, reason reject.Reason) bool {
	switch reason {
	case reject.Unplaced, reject.OtherClock, reject.Replayed, reject.OtherSchedule:
	default:
		return false
	}
	h, err := wire.ParseHeader(payload)
	if err != nil || h.Yielding {
		return false
	}
	if h.Sealed {
		payload = payload[:len(payload)-seal.Overhead]
	}
	var own wire.Envelope
	sections, err := wire.ParseSections(payload[wire.HeaderBytes:])
	if err == nil {
		_, err = own.Parse(sections.Records)
	}
	return err != nil || c.scratch.Parse(own.Body, c.cal.Cycle) != nil || c.scratch.Access != wire.Open
}
