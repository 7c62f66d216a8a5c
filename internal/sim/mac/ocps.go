package mac

import (
	"math"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// OCPS is the paper's Oracle CPS: ONAMA on the PRK model, where C must keep
// silent for the link from S to R if P(C,R) ≥ P(S,R) / K. An oracle gives every
// vehicle the mean powers and the outcome of the election, for no airtime. Each
// receiver adapts its K to the frames that it misses, pooled over its links.
func OCPS(env *Env) Scheme {
	var receivers world.Table[*ocps]
	rng := world.Rand(env.Seed, "onama", 0)
	p := &planner{Env: env, rules: rules{
		mapPeriod:  signalMapPeriod,
		idleMayWin: true,
		order: func(candidates []*candidate) {
			rng.Shuffle(len(candidates), func(i, j int) { candidates[i], candidates[j] = candidates[j], candidates[i] })
		},
		tolerance: func(from *candidate, to world.Neighbor, mean unit.Milliwatts) unit.Milliwatts {
			if r := receivers.Get(to.Vehicle); r != nil && r.Vehicle == to.Vehicle {
				return mean / unit.Milliwatts((pairwiseK(from.Host) + r.learnt).Ratio())
			}
			return unit.Milliwatts(math.Inf(1)) // a plain 802.11p vehicle is not protected
		},
	}}
	return func(h *Host) (Station, error) {
		o := &ocps{candidate: p.join(h)}
		receivers.Set(h.Vehicle, o)
		h.World.Every(h.World.Now()+ocpsWindow, ocpsWindow, o.adapt)
		return o, nil
	}
}

// pairwiseK is the K at which one interferer takes initialShare of the budget of
// a sender's longest link.
func pairwiseK(from *Host) unit.DB {
	ch, r := from.Paths.Channel(), from.Requirement
	budget := max(ch.Budget(r.Range, ch.Mean(r.Range), r.Target), ch.Noise())
	return unit.Decibels(float64(ch.Mean(r.Range) / (initialShare * budget)))
}

type ocps struct {
	*candidate
	learnt unit.DB // what it adds to the pairwise K
	// In the present window, on outer links: frames, and frames lost.
	frames, lost float64
}

func (o *ocps) Receive(f *air.Frame, a *air.Arrival) {
	if a.InRange && a.Distance > outerLinks*f.Range {
		o.frames++
		if !a.Decoded {
			o.lost++
		}
	}
}

func (o *ocps) adapt() bool {
	if o.frames >= ocpsMinFrames {
		excess := o.lost/o.frames/(lossShare*(1-o.Requirement.Target)) - 1
		o.learnt = min(max(o.learnt+min(ocpsGain*unit.DB(excess), ocpsMaxStep), -ocpsMaxFall), ocpsMaxRise)
		o.frames, o.lost = 0, 0
	}
	return !o.Vehicle.Gone
}
