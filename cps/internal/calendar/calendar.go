// Package calendar owns the layout of time on which all nodes agree: the cycle
// of slots, its control slots, and the turns within them.
package calendar

import (
	"time"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// These numbers are part of the beacon format: all nodes must have the same.
const (
	// controlEvery makes every twentieth slot a control slot. Tuned: more control
	// slots spread records sooner, and leave fewer slots for data.
	controlEvery = 20
	// shortestTurn is the least time for one beacon. Derived: the card's backoff
	// of up to 305 µs would waste most of a shorter turn.
	shortestTurn = 1250 * time.Microsecond
	// longCycleSlot is the shortest slot with a cycle of 2 s; below it the cycle
	// is 1 s. Derived: a claim on every slot must still fit in one beacon.
	longCycleSlot = 1600 * time.Microsecond
	// guard is left free at the end of a turn. Tuned: it covers a late wake and
	// the clocks' error, and shortens every beacon.
	guard = 100 * time.Microsecond
	// maxBeaconBytes is Ethernet's MTU, which every card takes.
	maxBeaconBytes = 1500

	// PartGuard is left free in each part of a slot. Tuned: it covers a late wake
	// and the clocks' error, and is a twentieth of a short frame's part.
	PartGuard = 32 * time.Microsecond

	// MaxInterval is the longest time between a node's beacons. Tuned: a longer
	// one spares the control slots in a jam, and keeps stale records longer.
	MaxInterval = 5 * time.Second
	// MaxNotice is the longest time for which a claim is announced before its
	// use. It equals MaxInterval, so that a relay can have its turn.
	MaxNotice = 5 * time.Second
)

// A Turn is one chance to send a beacon. Its number is its slot's number times
// Calendar.Turns, plus its index within the slot.
type Turn int64

// A Calendar is the layout for one length of slot.
type Calendar struct {
	Slot time.Duration
	// Cycle is the number of slots that repeat. DataSlots of them are for data.
	Cycle, DataSlots int
	// Turns is the number of turns in a control slot.
	Turns int
	// controlRadio says that beacons have their own radio. Every slot is then
	// both a data slot and a control slot.
	controlRadio bool
}

// New returns the layout for a length of slot.
func New(slot time.Duration, controlRadio bool) Calendar {
	length := 2 * time.Second
	if slot < longCycleSlot {
		length = time.Second
	}
	c := Calendar{Slot: slot, Cycle: int((length + slot/2) / slot), Turns: max(1, int(slot/shortestTurn)), controlRadio: controlRadio}
	c.DataSlots = c.Cycle
	if !controlRadio {
		c.DataSlots -= (c.Cycle + controlEvery - 1) / controlEvery
	}
	return c
}

// Index returns a slot's index in the cycle.
func (c *Calendar) Index(s unit.Slot) int { return int(uint64(s) % uint64(c.Cycle)) }

// First returns the first slot of the cycle that s is in.
func (c *Calendar) First(s unit.Slot) unit.Slot { return s - unit.Slot(c.Index(s)) }

// Next returns the first slot from s on that has the given index.
func (c *Calendar) Next(s unit.Slot, index int) unit.Slot {
	return s + unit.Slot((index-c.Index(s)+c.Cycle)%c.Cycle)
}

// IsData says whether the slots with an index are for data.
func (c *Calendar) IsData(index int) bool { return c.controlRadio || index%controlEvery != 0 }

// IsControl says whether beacons go in a slot.
func (c *Calendar) IsControl(s unit.Slot) bool {
	return c.controlRadio || c.Index(s)%controlEvery == 0
}

// Slots returns the number of whole slots in d.
func (c *Calendar) Slots(d time.Duration) unit.Slot { return unit.Slot(d / c.Slot) }

// Length is the duration of the cycle.
func (c *Calendar) Length() time.Duration { return time.Duration(c.Cycle) * c.Slot }

// PerSecond converts a number of slots in each cycle to slots a second.
func (c *Calendar) PerSecond(slots int) float64 { return float64(slots) / c.Length().Seconds() }

// ControlPeriod is the time from one control slot to the next.
func (c *Calendar) ControlPeriod() time.Duration {
	if c.controlRadio {
		return c.Slot
	}
	return controlEvery * c.Slot
}

// TimeFor returns how long that many turns take, up to MaxInterval.
func (c *Calendar) TimeFor(turns int) time.Duration {
	return min(MaxInterval, time.Duration(turns)*c.ControlPeriod()/time.Duration(c.Turns))
}

// FirstTurn returns the first turn of a slot.
func (c *Calendar) FirstTurn(s unit.Slot) Turn { return Turn(s) * Turn(c.Turns) }

// Locate returns a turn's slot, and its offset from that slot's start.
func (c *Calendar) Locate(t Turn) (unit.Slot, time.Duration) {
	offset := time.Duration(t%Turn(c.Turns)) * c.Slot / time.Duration(c.Turns)
	return unit.Slot(t / Turn(c.Turns)), offset.Truncate(time.Microsecond)
}

// BeaconBytes is the most payload that ends within a turn on an idle medium.
func (c *Calendar) BeaconBytes(mode ofdm.Mode) int {
	return min(maxBeaconBytes, mode.Payload(c.Slot/time.Duration(c.Turns)-mode.MaxAccess()-guard))
}

// LatestOffset is the last time in a slot at which to send a beacon of that size.
func (c *Calendar) LatestOffset(mode ofdm.Mode, bytes int) time.Duration {
	return c.Slot - mode.MaxAccess() - mode.Airtime(bytes) - guard
}
