package medium

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

const payload = 1500

var mode = ofdm.Mode{Width: 10, Rate: 6}

// line returns a model with a radio at each position.
func line(t *testing.T, fading bool, stretch int, positions ...unit.Metres) *model {
	t.Helper()
	params := channel.Reference()
	params.Fading = fading
	ch, err := channel.New(params)
	if err != nil {
		t.Fatal(err)
	}
	a := newModel(ch, Config{Width: mode.Width, Stretch: stretch, Seed: 1}, func(*transmission) {})
	for i, east := range positions {
		a.add(Address{byte(i)}).position = func(time.Duration) world.Point { return world.Point{X: east} }
	}
	return a
}

func (m *model) offer(from int, at time.Duration, frequency unit.MHz, bytes int) *transmission {
	m.advance(at)
	t := &transmission{handover: handover{frame: make([]byte, bytes), frequency: frequency}, from: m.radios[from], rate: mode.Rate, handed: at}
	m.send(t)
	return t
}

func (m *model) offerFull(from int, at time.Duration, frequency unit.MHz) *transmission {
	return m.offer(from, at, frequency, payload+ofdm.Overhead-fcsBytes)
}

// settle runs until every frame has ended.
func (m *model) settle() {
	for m.nextEnd() != air.Never {
		m.advance(m.nextEnd())
	}
}

func (t *transmission) decodedBy(radio int) bool {
	return slices.ContainsFunc(t.receptions, func(r reception) bool { return r.by.Index == radio })
}

func TestAFrameWaitsForAccessAndLastsItsAirtime(t *testing.T) {
	for _, stretch := range []int{1, 4} {
		a := line(t, false, stretch, 0, 100)
		shortest, longest := air.Never, time.Duration(0)
		for i := range 200 {
			f := a.offerFull(0, time.Duration(i)*time.Second, 5900)
			a.settle()
			shortest, longest = min(shortest, f.start-f.handed), max(longest, f.start-f.handed)
			if f.end-f.start != mode.Airtime(payload)*time.Duration(stretch) || !f.decodedBy(1) || f.decodedBy(0) {
				t.Fatalf("stretch %d: a lone frame lasted %v and arrived as %+v", stretch, f.end-f.start, f.receptions)
			}
		}
		if shortest != mode.AIFS()*time.Duration(stretch) || longest != mode.MaxAccess()*time.Duration(stretch) {
			t.Errorf("stretch %d: access took %v to %v", stretch, shortest, longest)
		}
	}
}

// The medium sleeps until nextEnd, so a frame that ended sooner would arrive late.
func TestNoFrameEndsBeforeTheMediumWakes(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		a := line(t, true, 1, 0, 100, 250, 400)
		var now time.Duration
		for range rapid.IntRange(1, 30).Draw(r, "frames") {
			wake := a.nextEnd()
			now += time.Duration(rapid.IntRange(0, 3000).Draw(r, "gap")) * time.Microsecond
			a.ended = func(f *transmission) {
				if f.end < wake {
					r.Fatalf("a frame ended at %v, and the medium slept until %v", f.end, wake)
				}
			}
			a.advance(now)
			size := rapid.IntRange(ofdm.Overhead, payload).Draw(r, "size")
			a.offer(rapid.IntRange(0, len(a.radios)-1).Draw(r, "card"), now, 5900, size)
		}
	})
}

func TestASecondSenderDuringAFrame(t *testing.T) {
	for name, c := range map[string]struct {
		receiver, second unit.Metres
		frequency        unit.MHz
		defers, survives bool
	}{
		"within carrier sense":        {100, 200, 5900, true, true},
		"hidden":                      {140, 280, 5900, false, false},
		"hidden, but much the weaker": {30, 280, 5900, false, true},
		"on another channel":          {100, 110, 5880, false, true},
	} {
		a := line(t, false, 1, 0, c.receiver, c.second)
		first, second := a.offerFull(0, 0, 5900), a.offerFull(2, time.Millisecond, c.frequency)
		a.settle()
		if defers, survives := second.start > first.end, first.decodedBy(1); defers != c.defers || survives != c.survives {
			t.Errorf("%s: it defers: %v; the frame survives: %v", name, defers, survives)
		}
	}
}

func TestInterferenceAddsUp(t *testing.T) {
	// Each interferer is 8.4 dB below the signal, and both together 5.4 dB.
	for interferers, survives := range map[int]bool{1: true, 2: false} {
		a := line(t, false, 1, 120, 0, -200, -200)
		a.obstruct(a.radios[2], a.radios[3], 100)
		f := a.offerFull(0, 0, 5900)
		for i := range interferers {
			a.offerFull(2+i, time.Duration(1+i)*400*time.Microsecond, 5900)
		}
		a.settle()
		if f.decodedBy(1) != survives {
			t.Errorf("with %d interferers: %+v", interferers, f.receptions)
		}
	}
}

func TestCardsThatDrawTheSameBackoffCollideAndReceiveNothing(t *testing.T) {
	const rounds = 4000
	a, collisions := line(t, false, 1, 0, 10), 0
	for i := range rounds {
		f, g := a.offerFull(0, time.Duration(i)*time.Second, 5900), a.offerFull(1, time.Duration(i)*time.Second, 5900)
		a.settle()
		overlap := f.start < g.end && g.start < f.end
		if f.decodedBy(1) == overlap || g.decodedBy(0) == overlap {
			t.Fatalf("frames from %v and %v arrived as %+v and %+v", f.start, g.start, f.receptions, g.receptions)
		}
		if overlap {
			collisions++
		}
	}
	if share := float64(collisions) / rounds; math.Abs(share-1/float64(ofdm.Mode{}.ContentionWindow()+1)) > 0.015 {
		t.Errorf("%.3f of the pairs collided, want one in 16", share)
	}
}

func TestFadingObstaclesAndNoiseCostWhatRayleighSays(t *testing.T) {
	const distance, frames = 250, 4000
	for _, c := range []struct {
		loss  unit.DB
		noise unit.Milliwatts
	}{{0, 0}, {4, 0}, {0, unit.DBm(-92).Milliwatts()}} {
		a, delivered := line(t, true, 1, 0, distance), 0.0
		a.obstruct(a.radios[0], a.radios[1], c.loss)
		a.setNoise(a.radios[1], c.noise)
		for i := range frames {
			f := a.offerFull(0, time.Duration(i)*time.Second, 5900)
			if a.settle(); f.decodedBy(1) {
				delivered++
			}
		}
		p := channel.Reference()
		signal := (p.Power - unit.DBm(p.Loss(distance)+c.loss)).Milliwatts()
		want := math.Exp(-p.SINR.Ratio() * float64((p.Noise.Milliwatts()+c.noise)/signal))
		if got := delivered / frames; math.Abs(got-want) > 0.025 {
			t.Errorf("%+v: delivered %.3f, want %.3f", c, got, want)
		}
	}
}

func TestACardsQueueIsBoundedAndDrainsInOrder(t *testing.T) {
	a := line(t, false, 1, 0)
	for i := range uint64(2 * cardQueue) {
		a.offerFull(0, 0, 5900).cookie = i
	}
	var ended uint64
	a.ended = func(f *transmission) {
		if f.cookie != ended {
			t.Fatalf("frame %d ended as number %d", f.cookie, ended)
		}
		ended++
	}
	a.advance(time.Minute)
	if ended != cardQueue {
		t.Errorf("%d frames were sent, want %d", ended, cardQueue)
	}
}

func TestAQueuedFrameGoesFromWhereItsRadioIsByThen(t *testing.T) {
	a := line(t, false, 4, 0, 100)
	a.radios[0].position = func(d time.Duration) world.Point { return world.Point{X: unit.Metres(-5000 * d.Seconds())} }
	var frames []*transmission
	for range 20 {
		frames = append(frames, a.offerFull(0, 0, 5900))
	}
	a.settle()
	if first, last := frames[0].decodedBy(1), frames[19].decodedBy(1); !first || last {
		t.Errorf("decoded from 100 m: %t; from 900 m: %t", first, last)
	}
}
