// Package calendar owns the layout of time on which all nodes agree: the
// repeating frame, its control slots, and the turns within them.
package calendar

import (
	"time"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

const (
	// controlEvery makes every twentieth slot of the frame a control slot.
	controlEvery = 20
	// turnTime is the least time for one beacon in a control slot. Shorter
	// turns would go mostly to the card's backoff.
	turnTime = 1250 * time.Microsecond
	// longFrameSlot is the shortest slot with a frame of 2 s. With shorter
	// ones it is 1 s, so that a claim on every slot still fits in a beacon.
	longFrameSlot = 1600 * time.Microsecond
	// guard is left at the end of a turn for a late wake and the clocks' error.
	guard = 100 * time.Microsecond
	// largestBeacon is the payload that every card takes, in bytes.
	largestBeacon = 1500
)

// A Turn numbers the chances to send a beacon: a slot's number times
// Calendar.Turns, plus the turn's place in the slot.
type Turn int64

// A Calendar is the layout for one length of slot.
type Calendar struct {
	Slot time.Duration
	// Frame is the number of slots that repeat, and DataSlots of those for data.
	Frame, DataSlots int
	// Turns is the number of beacons in a control slot.
	Turns int
	// controlRadio says that every slot is for data, and for beacons too.
	controlRadio bool
}

// New returns the layout for a length of slot.
func New(slot time.Duration, controlRadio bool) Calendar {
	length := 2 * time.Second
	if slot < longFrameSlot {
		length = time.Second
	}
	c := Calendar{Slot: slot, Frame: int((length + slot/2) / slot), Turns: max(1, int(slot/turnTime)), controlRadio: controlRadio}
	c.DataSlots = c.Frame
	if !controlRadio {
		c.DataSlots -= (c.Frame + controlEvery - 1) / controlEvery
	}
	return c
}

// Index returns a slot's place in the frame.
func (c *Calendar) Index(s unit.Slot) int { return int(uint64(s) % uint64(c.Frame)) }

// Next returns the first slot from s on that has the given place in the frame.
func (c *Calendar) Next(s unit.Slot, index int) unit.Slot {
	return s + unit.Slot((index-c.Index(s)+c.Frame)%c.Frame)
}

// IsData says whether a place in the frame is for data.
func (c *Calendar) IsData(index int) bool { return c.controlRadio || index%controlEvery != 0 }

// IsControl says whether beacons go in a slot.
func (c *Calendar) IsControl(s unit.Slot) bool {
	return c.controlRadio || c.Index(s)%controlEvery == 0
}

// Slots returns the number of whole slots in d.
func (c *Calendar) Slots(d time.Duration) unit.Slot { return unit.Slot(d / c.Slot) }

// Length is the time after which the frame repeats.
func (c *Calendar) Length() time.Duration { return time.Duration(c.Frame) * c.Slot }

// ControlPeriod is the time from one control slot to the next.
func (c *Calendar) ControlPeriod() time.Duration {
	if c.controlRadio {
		return c.Slot
	}
	return controlEvery * c.Slot
}

// FirstTurn returns the first turn of a slot.
func (c *Calendar) FirstTurn(s unit.Slot) Turn { return Turn(s) * Turn(c.Turns) }

// Locate returns a turn's slot, and its time from that slot's start.
func (c *Calendar) Locate(t Turn) (unit.Slot, time.Duration) {
	offset := time.Duration(t%Turn(c.Turns)) * c.Slot / time.Duration(c.Turns)
	return unit.Slot(t / Turn(c.Turns)), offset.Truncate(time.Microsecond)
}

// BeaconBytes is the most payload that ends within a turn on an idle medium.
func (c *Calendar) BeaconBytes(mode ofdm.Mode) int {
	return min(largestBeacon, mode.Payload(c.Slot/time.Duration(c.Turns)-mode.MaxAccess()-guard))
}

// LatestOffset is the last time in a slot at which to hand over a beacon of that size.
func (c *Calendar) LatestOffset(mode ofdm.Mode, bytes int) time.Duration {
	return c.Slot - mode.MaxAccess() - mode.Airtime(bytes) - guard
}
