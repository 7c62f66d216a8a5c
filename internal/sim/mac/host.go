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
	"cpsd/internal/sim/load"
	"cpsd/unit"
)

// An Env is what all vehicles of a run share.
type Env struct {
	World *world.World
	// Data carries data frames. Control is the same medium, or a second one.
	Data, Control *air.Medium
	// Paths is for the oracles alone.
	Paths *air.Paths
	// Map is what the nodes are told of the buildings, or nil.
	Map  *cps.Map
	Mode ofdm.Mode
	Seed uint64
	Slot time.Duration
	// Largest is the most bytes in an application's frame, and Period the time between two.
	Largest int
	Period  time.Duration
	// Streams is the most streams that a vehicle has.
	Streams int
	// Stamps says how cards date the frames that they receive.
	Stamps Stamps
	// BeyondRange is set on every data frame, if the scoring follows receivers that leave the range.
	BeyondRange bool

	// frame is scratch memory for an application's frame.
	frame   []byte
	tickers map[time.Duration]*ticker
}

// A Host is a vehicle as its MAC sees it.
type Host struct {
	*Env
	Vehicle     *world.Vehicle
	Requirement cps.Requirement
	// ClockAhead is its clock's error at time zero, which grows by the ratio ClockDrift.
	ClockAhead time.Duration
	ClockDrift float64
	// PoorClock says that its node knows the clock to be poor, and so agrees on slot time over the air.
	PoorClock bool

	// unsent are the frames that wait under a baseline, in the order in which they go.
	unsent []load.Offer
}

// A Station is one vehicle's MAC.
type Station interface {
	// Offer takes a new frame, which replaces an unsent one of its stream.
	Offer(load.Offer)
	// Receive is called for each frame that was decoded, or was sent within range.
	Receive(f *air.Frame, a *air.Arrival)
}

// A Scheme makes the station of each vehicle that enters the road.
type Scheme func(*Host) (Station, error)

// Receive ignores a frame, for the stations that learn nothing from one.
func (h *Host) Receive(*air.Frame, *air.Arrival) {}

func (h *Host) random(purpose string) *rand.Rand {
	return world.Rand(h.Seed, purpose, h.Vehicle.Serial)
}

// epoch is the date of the trace's first step: the start of 2026. Any would do.
const epoch unit.Instant = 1767225600 * unit.Instant(time.Second)

// clock is what the vehicle's clock reads at a time. The trace's first step
// is the start of a slot.
func (h *Host) clock(t time.Duration) unit.Instant {
	return epoch.Slot(h.Slot).Start(h.Slot).Add(t + h.aheadAt(t))
}

func (h *Host) aheadAt(t time.Duration) time.Duration {
	return h.ClockAhead + time.Duration(h.ClockDrift*float64(t)).Round(time.Microsecond)
}
