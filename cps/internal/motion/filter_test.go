package motion

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/unit"
)

// steer returns a minute's drive east from a given speed, under an acceleration
// along and across the lane that depends on the time and the speed.
func steer(speed float64, control func(t, speed float64) (along, across float64)) (d drive) {
	pos, heading, dt := Vec{}, Vec{1, 0}, tick.Seconds()
	for i := range 600 {
		d = append(d, moment{State: State{unit.Instant(tick) * unit.Instant(i), pos, heading.Scale(speed)}})
		along, across := control(float64(i)*dt, speed)
		pos = pos.Add(heading.Scale(speed * dt))
		if speed = max(speed+along*dt, 0); speed > 0 {
			heading = heading.Add(heading.left().Scale(across * dt / speed))
			heading = heading.Scale(1 / heading.Len())
		}
	}
	return d
}

var (
	parked    = steer(0, func(_, _ float64) (float64, float64) { return 0, 0 })
	cruise    = steer(30, func(_, _ float64) (float64, float64) { return 0, 0 })
	bend      = steer(25, func(_, _ float64) (float64, float64) { return 0, 1 })
	stopAndGo = steer(0, func(t, _ float64) (float64, float64) { return 2 * math.Sin(t/4), 0 })
	// corners has a right angle every 15 s.
	corners = steer(8, func(t, v float64) (float64, float64) {
		if math.Mod(t, 15) >= 12 {
			return 0, v * math.Pi / 2 / 3
		}
		return 0, 0
	})
)

func often(d drive) []drive { return slices.Repeat([]drive{d}, 10) }

func TestOwnFixesAreFilteredWhateverTheReceiverGives(t *testing.T) {
	for name, d := range map[string]drive{"parked": parked, "cruise": cruise, "bend": bend, "stop and go": stopAndGo, "corners": corners} {
		for _, r := range receivers {
			share := 0.9
			if r == fullReceiver {
				share = 0.2
			}
			r.ownErrors(often(d)).check(t, fmt.Sprintf("%s, %+v", name, r), share)
		}
	}
}

func TestNeighbourIsPredictedThroughStopAndGo(t *testing.T) {
	neighbourErrors(often(stopAndGo), filtered, ReportError).check(t, "stop and go", 0.85)
}

// following returns a filter that has seen the first ticks of a drive exactly.
func following(d drive, ticks int) (f Filter) {
	for _, m := range d[:ticks] {
		f.Measure(measurementOf(m.State, 1), m.lead)
	}
	return f
}

func TestLeaderAtRestSlowsThePrediction(t *testing.T) {
	f, then := following(cruise, 100), cruise[130].At
	free, blocked := f.Predict(then, Leader{}), f.Predict(then, Leader{Gap: 100})
	if free.Pos.Sub(cruise[130].Pos).Len() > 0.1 || blocked.Vel.X > free.Vel.X-2 {
		t.Errorf("on a free road %+v, and behind a standing car %+v", free, blocked)
	}
}

func TestDesiredSpeedIsLearnt(t *testing.T) {
	want := driver{desired: 30, accel: 1}
	f := following(steer(15, func(_, v float64) (float64, float64) { return want.free(v), 0 }), 600)
	if got := f.along.mean[iDesired]; math.Abs(got-want.desired) > 1.5 {
		t.Errorf("the desired speed is %.1f m/s, want %g", got, want.desired)
	}
}

func TestRejectedMeasurementChangesNothing(t *testing.T) {
	for name, spoil := range map[string]func(*Measurement){
		"not a number":   func(m *Measurement) { m.Pos.X = math.NaN() },
		"infinite track": func(m *Measurement) { m.Track = unit.Degrees(math.Inf(1)) },
		"supersonic":     func(m *Measurement) { m.Speed = 400 },
		"repeated":       func(m *Measurement) { m.At = m.At.Add(-tick) },
		"jump":           func(m *Measurement) { m.Pos.Y += 200 },
	} {
		f, m := following(cruise, 100), measurementOf(cruise[100].State, 4)
		before := f
		if spoil(&m); f.Measure(m, Leader{}) || f != before {
			t.Errorf("%s: taken", name)
		}
	}
}

func TestJumpIsTakenAfterResetOrSilence(t *testing.T) {
	far := State{At: cruise[100].At, Pos: Vec{5000, 5000}}
	reset, silent := following(cruise, 100), following(cruise, 100)
	reset.Reset()
	reset.Measure(measurementOf(far, 4), Leader{})
	far.At = far.At.Add(11 * time.Second)
	silent.Measure(measurementOf(far, 4), Leader{})
	if a, b := reset.Predict(far.At, Leader{}), silent.Predict(far.At, Leader{}); a != far || b != far {
		t.Errorf("after a reset %+v, after silence %+v, want %+v", a, b, far)
	}
}

func TestShiftMovesTheTrack(t *testing.T) {
	f, by := following(cruise, 100), Vec{-3000, 700}
	f.Shift(by)
	if got := f.Predict(cruise[110].At, Leader{}).Pos; got.Sub(by).Sub(cruise[110].Pos).Len() > 0.1 {
		t.Errorf("at %v", got)
	}
}

func TestNoInputBreaksTheFilter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var (
			f  Filter
			at unit.Instant
		)
		in := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
		for range 100 {
			at += unit.Instant(in("step", 0, 11e9))
			lead := Leader{unit.Metres(in("gap", 0, maxLeaderDistance)), unit.MetresPerSecond(in("lead speed", 0, maxSpeed)), in("accel", -9, 9)}
			f.Measure(Measurement{
				At: at, Pos: f.Predict(at, lead).Pos.Add(Vec{in("east", -50, 50), in("north", -50, 50)}), PosError: unit.Metres(in("error", 0, 20)),
				Speed: unit.MetresPerSecond(in("speed", 0, maxSpeed)), HasSpeed: rapid.Bool().Draw(t, "has speed"),
				Track: unit.Degrees(in("track", 0, 360)), HasTrack: rapid.Bool().Draw(t, "has track"),
			}, lead)
			if s := f.Predict(at.Add(3*time.Second), lead); !(s.Vel.Len() < 2*maxSpeed && s.Pos.Len() < 1e6) {
				t.Fatalf("predicts %+v", s)
			}
		}
	})
}

func TestFilterAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(5, func() { following(stopAndGo, 100) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkMeasure(b *testing.B) {
	for name, lead := range map[string]Leader{"free": {}, "led": {Gap: 40, Speed: 30}} {
		for _, every := range []int{1, 20} {
			b.Run(fmt.Sprintf("%s/%v", name, time.Duration(every)*tick), func(b *testing.B) {
				var f Filter
				rng, s := rand.New(rand.NewPCG(1, 1)), cruise[0].State
				m := measurementOf(s, 1)
				for b.Loop() {
					m.At = m.At.Add(time.Duration(every) * tick)
					m.Pos = s.PosAt(m.At).Add(noise(rng, 1))
					f.Measure(m, lead)
				}
			})
		}
	}
}

func BenchmarkPredict(b *testing.B) {
	f := following(cruise, 100)
	for b.Loop() {
		f.Predict(cruise[110].At, Leader{Gap: 40, Speed: 30})
	}
}
