package mac

import (
	"math"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

const (
	// The paper's times: for control signalling, and for a new estimate of reliability.
	signalMapPeriod = 250 * time.Millisecond
	ocpsWindow      = 2500 * time.Millisecond
	ocpsMinFrames   = 20

	// K is regulated on the links in the outer sixth of their range, which fare
	// worst, to this share of the loss that their target allows. The rest is the
	// margin without which half of them would miss it.
	outerLinks, lossShare = 5.0 / 6, 0.6
	// It moves by ocpsGain for each set point's worth of error, up to ocpsMaxStep.
	ocpsGain, ocpsMaxStep unit.DB = 1, 3
	// A first K lets an interferer take this share of a link's budget. The
	// bounds keep a receiver that others protect from giving up its own region.
	firstShare         = 1.2
	ocpsSag, ocpsSurge = 5, 12
)

// OCPS is the paper's Oracle CPS: ONAMA on the PRK model, where C must keep
// silent for the link from S to R if P(C,R) ≥ P(S,R) / K. An oracle gives every
// vehicle the mean powers and the outcome of the election, for no airtime. Each
// receiver adapts its K to the frames that it misses, pooled over its links.
func OCPS(env *Env) Scheme {
	var receivers world.Table[*ocps]
	rng := world.Rand(env.Seed, "onama", 0)
	p := &planner{Env: env, rules: rules{
		lookEvery: signalMapPeriod,
		idleWin:   true,
		order: func(seats []*seat) {
			rng.Shuffle(len(seats), func(i, j int) { seats[i], seats[j] = seats[j], seats[i] })
		},
		bears: func(from *seat, to world.Neighbor, mean unit.Milliwatts) unit.Milliwatts {
			if i := to.Vehicle.Index; i < len(receivers) && receivers[i] != nil && receivers[i].Vehicle == to.Vehicle {
				return mean / unit.Milliwatts((pairwiseK(from.Host) + receivers[i].learnt).Ratio())
			}
			return unit.Milliwatts(math.Inf(1)) // a plain 802.11p vehicle asks for nothing
		},
	}}
	return func(h *Host) (Station, error) {
		o := &ocps{seat: p.join(h)}
		receivers.Set(h.Vehicle, o)
		h.World.Every(h.World.Now()+ocpsWindow, ocpsWindow, o.adapt)
		return o, nil
	}
}

// pairwiseK is the K at which one interferer takes firstShare of the budget of
// a sender's longest link.
func pairwiseK(from *Host) unit.DB {
	ch, r := from.Paths.Channel(), from.Requirement
	budget := max(ch.Budget(r.Range, ch.Mean(r.Range), r.Target), ch.Noise())
	return unit.Decibels(float64(ch.Mean(r.Range) / (firstShare * budget)))
}

type ocps struct {
	*seat
	learnt unit.DB // what it adds to the pairwise K
	// In the present window, on outer links: frames, and frames lost.
	frames, lost float64
}

func (o *ocps) Hear(f *air.Frame, a *air.Arrival) {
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
		o.learnt = min(max(o.learnt+min(ocpsGain*unit.DB(excess), ocpsMaxStep), -ocpsSag), ocpsSurge)
		o.frames, o.lost = 0, 0
	}
	return !o.Vehicle.Gone
}
