// Package mac owns the ways of deciding when a simulated vehicle sends: the cps
// core, wired to a vehicle's receiver and radio, and the baselines that it is
// compared with.
package mac

import (
	"math/rand/v2"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// An Env is what all vehicles of a run share.
type Env struct {
	World *world.World
	// Data carries data frames. Control is the same medium, or a second one.
	Data, Control *air.Medium
	// Paths is for the oracles alone.
	Paths *air.Paths
	Mode  ofdm.Mode
	Seed  uint64
	Slot  time.Duration
	// The application makes Payload bytes in each Period.
	Payload int
	Period  time.Duration

	// frame is scratch memory for an application's frame.
	frame   []byte
	tickers map[time.Duration]*ticker
}

// A Host is a vehicle as its MAC sees it.
type Host struct {
	*Env
	Vehicle     *world.Vehicle
	Requirement cps.Requirement
	// ClockAhead is its clock's error.
	ClockAhead time.Duration

	// Whether the application's newest frame is unsent, and when it was made.
	waiting bool
	made    time.Duration
}

// A Station is one vehicle's MAC.
type Station interface {
	// Offer takes a new frame, which replaces an unsent one.
	Offer()
	// Receive is called for each frame that was decoded, or was sent within range.
	Receive(f *air.Frame, a *air.Arrival)
}

// A Scheme makes the station of each vehicle that enters the road.
type Scheme func(*Host) (Station, error)

// Offer keeps a new frame until the station sends it.
func (h *Host) Offer() { h.waiting, h.made = true, h.World.Now() }

// Receive ignores a frame, for the stations that learn nothing from one.
func (h *Host) Receive(*air.Frame, *air.Arrival) {}

// takeFrame removes and returns the frame that waits.
func (h *Host) takeFrame() air.Frame {
	h.waiting = false
	return air.Frame{Sender: h.Vehicle, Bytes: h.Payload, Made: h.made, Range: h.Requirement.Range}
}

func (h *Host) random(purpose string) *rand.Rand {
	return world.Rand(h.Seed, purpose, h.Vehicle.Serial)
}

// epoch is the date of the trace's first step: the start of 2026. Any would do.
const epoch unit.Instant = 1767225600 * unit.Instant(time.Second)

// clock is what the vehicle's clock reads at a time. The trace's first step
// is the start of a slot.
func (h *Host) clock(t time.Duration) unit.Instant {
	return epoch.Slot(h.Slot).Start(h.Slot).Add(t + h.ClockAhead)
}
