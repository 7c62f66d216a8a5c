package sim

import (
	"cmp"
	"math/rand/v2"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/internal/sim/mac"
)

// A member is a vehicle's group and MAC.
type member struct {
	group   Group
	station mac.Station
	// made and sent thin its frames out.
	made, sent sieve
}

func (s Settings) share(g Group) float64 {
	switch g {
	case Unscheduled:
		return s.PlainShare
	case Other:
		return s.OtherShare
	case Usual:
	}
	return 1 - s.PlainShare - s.OtherShare
}

func (s Settings) drawGroup(rng *rand.Rand) Group {
	switch draw := rng.Float64(); {
	case draw < s.PlainShare:
		return Unscheduled
	case draw < s.PlainShare+s.OtherShare:
		return Other
	}
	return Usual
}

// gated says whether a group's vehicles send in slots.
func (s Settings) gated(g Group) bool { return s.MAC.slotted() && g != Unscheduled }

// join equips a vehicle that enters the road.
func (r *run) join(v *world.Vehicle) {
	now, rng := r.world.Now(), world.Rand(r.Seed, "vehicle", v.Serial)
	if v.Serial == 0 {
		r.gnss.Origin = v.At(now)
		r.env.Map = r.layout.nodesMap(&r.gnss)
	}
	group := r.drawGroup(rng)
	host := &mac.Host{
		Env: &r.env, Vehicle: v, Requirement: r.core(group).Requirement,
		ClockAhead: randomTime(rng, 2*r.ClockError) - r.ClockError.Truncate(time.Microsecond),
	}
	r.setClock(host)
	if r.shadows != nil {
		r.shadows.Update(v)
	}
	keen := r.KeenSense == AllCards || r.KeenSense == UngatedCards && !r.gated(group)
	r.env.Data.Join(v, keen)
	if r.ControlRadio {
		r.env.Control.Join(v, keen)
	}
	r.members.Set(v, member{group: group})
	station, err := r.schemes[group](host)
	if err != nil {
		r.err = cmp.Or(r.err, err)
		return
	}
	r.members[v.Index].station = station
	r.startApplications(v, rng)

	r.scorer.Join(v, host.Requirement)
	if scorer := r.groupScorers[group]; scorer != nil {
		scorer.Join(v, host.Requirement)
	}
	if core, ok := station.(*mac.Core); ok {
		r.inspector.Join(core)
	}
}

// setClock gives a vehicle's clock its drift, or makes it an anchor's.
func (r *run) setClock(h *mac.Host) {
	rng := world.Rand(r.Seed, "clock", h.Vehicle.Serial)
	h.ClockDrift, h.PoorClock = 1e-6*r.ClockDrift*(2*rng.Float64()-1), r.ClockSource == AutoClock
	if rng.Float64() < r.AnchorShare {
		h.ClockAhead, h.ClockDrift, h.PoorClock = 0, 0, false
	}
	if r.options.Clock != nil {
		r.options.Clock(h)
	}
}

func (r *run) leave(v *world.Vehicle) {
	r.scorer.Leave(v)
	for _, scorer := range r.groupScorers {
		scorer.Leave(v)
	}
	if r.inspector != nil {
		r.inspector.Leave(v)
	}
	r.members[v.Index] = member{}
}
