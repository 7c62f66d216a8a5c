package sim

import (
	"cmp"
	"math/rand/v2"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/internal/sim/load"
)

// ScoresNews says whether the frames come from a built-in load or a file. Only
// then does a result have the figures of score.News.
func (s Settings) ScoresNews() bool { return s.Load != "" || s.Offers != "" }

// openOffers reads the file of offers, if there is one.
func (r *run) openOffers() (err error) {
	if r.Offers == "" {
		return nil
	}
	if r.offers, err = load.Open(r.Offers); err != nil {
		return err
	}
	r.env.Largest, r.env.Streams = r.offers.Largest, r.offers.Streams()
	return r.checkSlot(r.offers.Largest)
}

// largest is the most bytes in a frame, unless the frames come from a file.
func (s Settings) largest() int { return cmp.Or(s.Load.Largest(), s.Payload) }

// startApplications has a vehicle make its frames, unless they come from a file.
func (r *run) startApplications(v *world.Vehicle, rng *rand.Rand) {
	if r.Load != "" {
		r.Load.Start(&r.world, v, r.Seed, r.offer)
	} else if r.offers == nil {
		r.startSteady(v, rng)
	}
}

// startSteady makes one frame in each period.
func (r *run) startSteady(v *world.Vehicle, rng *rand.Rand) {
	period := r.env.Period
	periodic := r.Timing == Periodic || r.Timing == Suited && r.gated(r.members[v.Index].group)
	begins, phase := r.world.Now(), randomTime(rng, period)
	var offer func()
	offer = func() {
		if v.Gone {
			return
		}
		r.offer(v, load.Offer{Made: r.world.Now(), Bytes: r.Payload})
		if begins += period; !periodic {
			phase = randomTime(rng, period)
		}
		r.world.At(begins+phase, offer)
	}
	r.world.At(begins+phase, offer)
}

// offer passes a frame that has just been made to the scorers and to its vehicle's station.
func (r *run) offer(v *world.Vehicle, o load.Offer) {
	if !o.Urgent && !r.makes(v, o.Stream) {
		return
	}
	m := &r.members[v.Index]
	r.scorer.Offered(v, o)
	if scorer := r.groupScorers[m.group]; scorer != nil {
		scorer.Offered(v, o)
	}
	if m.station != nil && (o.Urgent || r.sends(v, o.Stream)) {
		m.station.Offer(o)
	}
}

// randomTime draws a whole number of microseconds below limit.
func randomTime(rng *rand.Rand, limit time.Duration) time.Duration {
	return time.Duration(rng.Float64() * float64(limit)).Truncate(time.Microsecond)
}
