package motion

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"cpsd/unit"
)

const tick = 100 * time.Millisecond

// A drive is the truth about one vehicle, at each tick.
type drive []moment

type moment struct {
	State
	lead Leader
}

func noise(rng *rand.Rand, sigma float64) Vec {
	return Vec{rng.NormFloat64(), rng.NormFloat64()}.Scale(sigma)
}

func measurementOf(s State, posError unit.Metres) Measurement {
	return Measurement{
		At: s.At, Pos: s.Pos, PosError: posError, HasSpeed: true, HasTrack: true,
		Speed: unit.MetresPerSecond(s.Vel.Len()), Track: unit.Degrees(math.Atan2(s.Vel.X, s.Vel.Y) * 180 / math.Pi),
	}
}

// A receiver gives a fix every so many ticks, 4 m and 0.2 m/s in error on each axis.
type receiver struct {
	every        int
	speed, track bool
}

var (
	fullReceiver = receiver{every: 1, speed: true, track: true}
	receivers    = []receiver{fullReceiver, {every: 10, speed: true, track: true}, {every: 10, speed: true}, {every: 1}, {every: 10}}
)

// follow returns, for each tick, the filter's estimate and the last fix.
func (r receiver) follow(d drive, rng *rand.Rand) (estimates, fixes []State) {
	var (
		f   Filter
		fix State
	)
	for i, m := range d {
		if i%r.every == 0 {
			last := fix
			fix = State{m.At, m.Pos.Add(noise(rng, 4)), m.Vel.Add(noise(rng, 0.2))}
			in := measurementOf(fix, 4)
			in.HasSpeed, in.HasTrack = r.speed, r.track
			f.Measure(in, m.lead)
			if !r.track && i > 0 {
				fix.Vel = fix.Pos.Sub(last.Pos).Scale(1 / seconds(last.At, fix.At))
			}
		}
		estimates, fixes = append(estimates, f.Predict(m.At, m.lead)), append(fixes, fix)
	}
	return estimates, fixes
}

// A score sums the squared errors of the three ways of tracking.
type score struct{ n, held, straight, filtered float64 }

func (s *score) add(truth, last, estimate State) {
	s.n++
	s.held += last.Pos.Sub(truth.Pos).Len2()
	s.straight += last.PosAt(truth.At).Sub(truth.Pos).Len2()
	s.filtered += estimate.Pos.Sub(truth.Pos).Len2()
}

// check fails unless the filter's error is at most a share of constant velocity's.
func (s score) check(t *testing.T, what string, share float64) {
	t.Helper()
	held, straight, filter := math.Sqrt(s.held/s.n), math.Sqrt(s.straight/s.n), math.Sqrt(s.filtered/s.n)
	t.Logf("%s: RMS error of hold %.2f m, constant velocity %.2f m, filter %.2f m", what, held, straight, filter)
	if !(filter <= share*straight) {
		t.Errorf("%s: the filter's error is %.2f of constant velocity's, want at most %.2f", what, filter/straight, share)
	}
}

// settled is the tick from which errors count.
const settled = 50

func (r receiver) ownErrors(drives []drive) (s score) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, d := range drives {
		estimates, fixes := r.follow(d, rng)
		for i := settled; i < len(d); i++ {
			s.add(d[i].State, fixes[i], estimates[i])
		}
	}
	return s
}

// A reporter returns what a vehicle would say of itself at each tick.
type reporter func(drive, *rand.Rand) []State

// filtered reports are those of a node.
func filtered(d drive, rng *rand.Rand) []State {
	estimates, _ := fullReceiver.follow(d, rng)
	return estimates
}

// scattered reports are each 1 m and 0.2 m/s in error on each axis, independently.
func scattered(d drive, rng *rand.Rand) (reports []State) {
	for _, m := range d {
		reports = append(reports, State{m.At, m.Pos.Add(noise(rng, 1)), m.Vel.Add(noise(rng, 0.2))})
	}
	return reports
}

// neighbourErrors tracks each vehicle from its reports, which are heard 0.2 to
// 4 s apart.
func neighbourErrors(drives []drive, report reporter, posError unit.Metres) (s score) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, d := range drives {
		reports := report(d, rng)
		var (
			f          Filter
			last, next int
		)
		for i, m := range d {
			if i == next {
				f.Measure(measurementOf(reports[i], posError), d[last].lead)
				last, next = i, i+2+rng.IntN(39)
			}
			if i >= settled {
				s.add(m.State, reports[last], f.Predict(m.At, d[last].lead))
			}
		}
	}
	return s
}
