package sim

import (
	"io"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/air"
	"cpsd/internal/sim/mac"
	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

// Options connect a run to its caller. Each may be left out.
type Options struct {
	// Source replaces the traffic that the settings name. The caller closes it.
	Source traffic.Source
	// AirLog gets a line of CSV for each frame on the data channel.
	AirLog io.Writer
	// Progress is called now and then with how much has been simulated. The total is
	// zero if it is not known.
	Progress func(done, total time.Duration)
	// Frame is called for each frame that starts on the data channel.
	Frame func(Transmission)
	// Clock may change the clock of each vehicle that enters the road.
	Clock func(*mac.Host)
	// Look is called with all vehicles at time 0, and then once in each LookEvery.
	Look      func(now time.Duration, vehicles []Vehicle)
	LookEvery time.Duration
}

// A Transmission is a frame on the air.
type Transmission struct {
	Start, End time.Duration
	Vehicle    string
	// X and Y are the sender's true position.
	X, Y    unit.Metres
	Control bool
}

// A Vehicle is one on the road, as Options.Look sees it.
type Vehicle struct {
	ID      string
	Address cps.Address
	Group   Group
	// X and Y are its true position.
	X, Y unit.Metres
	// Node is nil unless it runs CPS. Ask it for its region or links, and change nothing.
	Node *cps.Node
}

func transmission(f *air.Frame) Transmission {
	return Transmission{f.Start, f.End, f.Sender.ID, f.From.X, f.From.Y, f.Control}
}

func (r *run) look() bool {
	now := r.world.Now()
	vehicles := make([]Vehicle, 0, len(r.world.Vehicles()))
	for _, v := range r.world.Vehicles() {
		at, m := v.At(now), r.members[v.Index]
		seen := Vehicle{ID: v.ID, Address: mac.Address(v), Group: m.group, X: at.X, Y: at.Y}
		if core, ok := m.station.(*mac.Core); ok {
			seen.Node = core.Node
		}
		vehicles = append(vehicles, seen)
	}
	r.options.Look(now, vehicles)
	return true
}
