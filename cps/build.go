package cps

import (
	"math"
	"math/rand/v2"
	"slices"

	"cpsd/cps/internal/access"
	"cpsd/cps/internal/admission"
	"cpsd/cps/internal/airclock"
	"cpsd/cps/internal/beacon"
	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/ego"
	"cpsd/cps/internal/election/claims"
	"cpsd/cps/internal/election/onama"
	"cpsd/cps/internal/gprk"
	"cpsd/cps/internal/link"
	"cpsd/cps/internal/radio"
	"cpsd/cps/internal/radius"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
)

// NewNode returns a node that knows nothing yet.
//
// The election, the tracking and the mechanisms are chosen here, and nowhere else.
func NewNode(cfg Config) (*Node, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	uses := func(m Mechanism) bool { return !slices.Contains(cfg.Without, m) }
	unfiltered, hold := cfg.Tracking != TrackUKF, cfg.Tracking == TrackHold
	rng := rand.New(rand.NewPCG(cfg.Seed, uint64(table.IDOf(cfg.Address))))

	n := &Node{
		cfg: cfg, cal: calendar.New(cfg.Slot, cfg.ControlRadio), silence: NoPosition, rejected: map[Rejection]uint64{},
		relaying: uses(Relaying), eventBeacons: uses(EventBeacons), streets: uses(Streets) && cfg.Election == Claims,
	}
	n.SetMap(cfg.Map)
	n.ego = ego.New(ego.Options{Coast: cfg.Coast, Unfiltered: unfiltered, Hold: hold})
	n.airClock = airclock.New(airclock.Options{Mode: cfg.mode(), NoAirtime: cfg.NoAirtime, Seed: cfg.Seed ^ uint64(table.IDOf(cfg.Address))})
	n.admission = admission.New(&n.cal, n.airClock, admission.Options{
		Address: cfg.Address, Mode: cfg.mode(), ClockTolerance: cfg.ClockTolerance, NoAirtime: cfg.NoAirtime,
		Header: wire.Header{Slot: cfg.Slot, Frequency: cfg.Frequency, Width: cfg.Width, ControlRadio: cfg.ControlRadio, Nonce: rng.Uint32()},
	})
	// The count starts just before it wraps, so that every run tests the wrap.
	n.sent = math.MaxUint16 - uint16(rng.IntN(100))
	n.table = table.New(&n.cal, cfg.Address, table.Options{
		Weakest: wire.Requirement{Target: MinTarget, Range: MinRange}, Strongest: wire.Requirement{Target: MaxTarget, Range: MaxRange},
		Unfiltered: unfiltered, Hold: hold,
	})
	n.schedule = beacon.NewSchedule(&n.cal, n.table, n.ego, cfg.Requirement.Range, rng)

	learning := radius.Options{
		Model: radio.NewModel(cfg.mode()), Rules: gprk.Rules{BC1: uses(BC1), BC2: uses(BC2)},
		Controller: uses(Controller), SelfReference: uses(SelfReference), NeighborReference: uses(NeighborReference),
		Pairwise: uses(Pairwise), TransientLinks: uses(TransientLinks), SetCover: uses(SetCover), EdgeEvidence: uses(EdgeLinks),
	}
	if uses(LinkMemory) {
		learning.LinkMemory = link.Memory
	}
	first := wire.Always
	if cfg.Access == "" {
		first = wire.Unstated
	}
	switch cfg.Election {
	case Claims:
		if cfg.Access == AccessNeeded {
			first = wire.Open
		}
		n.election = claims.New(&n.cal, n.table, claims.Options{
			Rhythm: uses(Rhythm), Packing: uses(Packing), Parts: uses(Parts) && cfg.Access != "", Timing: cfg.timing(),
			Borrowing: uses(Borrowing) && cfg.Access == AccessNeeded,
		}, rng)
		learning.SlotsPerFrame, learning.EdgeRadii = 1, uses(EdgeLinks)
	case ONAMA:
		n.election = onama.New(&n.cal, n.table)
		learning.SlotsPerFrame = onama.SlotsPerFrame
	}
	n.radius = radius.New(&n.cal, wire.Requirement(cfg.Requirement), learning)
	n.radius.SetOpen(first == wire.Open)
	n.access = access.New(n.table, first)
	return n, nil
}

// timing returns the waits of the card's data frames.
func (c *Config) timing() claims.Timing {
	mode := c.mode()
	if !c.ShortBackoff || c.Access == "" {
		return claims.Timing{Access: mode.MaxAccess()}
	}
	mode.Voice = true
	return claims.Timing{Access: mode.MaxAccess(), Overhang: mode.AIFS()}
}
