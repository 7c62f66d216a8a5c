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

	tickers map[time.Duration]*ticker
}

// A Host is a vehicle as its MAC sees it.
type Host struct {
	*Env
	Vehicle     *world.Vehicle
	Requirement cps.Requirement
	// ClockAhead is its clock's error.
	ClockAhead time.Duration

	// Its application's newest frame, unless that has been sent.
	waiting bool
	made    time.Duration
}

// A Station is one vehicle's MAC.
type Station interface {
	// Offer takes a new frame, which replaces an unsent one.
	Offer()
	// Hear takes the arrival of a frame that was decoded or was sent within range.
	Hear(f *air.Frame, a *air.Arrival)
}

// A Scheme makes the station of each vehicle that enters the road.
type Scheme func(*Host) (Station, error)

// Offer keeps a new frame until the station sends it.
func (h *Host) Offer() { h.waiting, h.made = true, h.World.Now() }

// Hear ignores a frame, for the stations that learn nothing from one.
func (h *Host) Hear(*air.Frame, *air.Arrival) {}

// take returns the frame that waits, which then waits no more.
func (h *Host) take() air.Frame {
	h.waiting = false
	return air.Frame{Sender: h.Vehicle, Bytes: h.Payload, Made: h.made, Range: h.Requirement.Range}
}

func (h *Host) chance(purpose string) *rand.Rand {
	return world.Rand(h.Seed, purpose, h.Vehicle.Serial)
}

// Any date would do for the trace's first step: this is the start of 2026.
const epoch unit.Instant = 1767225600 * unit.Instant(time.Second)

// clock is what the vehicle's clock reads at a time. A slot begins with the trace.
func (h *Host) clock(t time.Duration) unit.Instant {
	return epoch.Slot(h.Slot).Start(h.Slot).Add(t + h.ClockAhead)
}
