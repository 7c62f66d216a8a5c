package medium

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

const payload = 1500

var mode = ofdm.Mode{Width: 10, Rate: 6}

// line returns an air with a card at each place.
func line(t *testing.T, fading bool, stretch int, places ...unit.Metres) *air {
	t.Helper()
	params := channel.Reference()
	params.Fading = fading
	ch, err := channel.New(params)
	if err != nil {
		t.Fatal(err)
	}
	a := newAir(ch, Config{Stretch: stretch, Seed: 1})
	for i, east := range places {
		a.add(Address{byte(i)}).place = func(time.Duration) Point { return Point{East: east} }
	}
	return &a
}

func (a *air) hand(from int, at time.Duration, frequency unit.MHz) *transmission {
	a.advance(at, func(*transmission) {})
	t := &transmission{from: a.cards[from], frame: make([]byte, payload+ofdm.Overhead-4), frequency: frequency, mode: mode, handed: at}
	a.submit(t)
	return t
}

func (a *air) settle() { a.advance(never-1, func(*transmission) {}) }

func TestAFrameWaitsForAccessAndLastsItsAirtime(t *testing.T) {
	for _, stretch := range []int{1, 4} {
		a := line(t, false, stretch, 0, 100)
		shortest, longest := never, time.Duration(0)
		for i := range 200 {
			f := a.hand(0, time.Duration(i)*time.Second, 5900)
			a.settle()
			shortest, longest = min(shortest, f.start-f.handed), max(longest, f.start-f.handed)
			if f.end-f.start != mode.Airtime(payload)*time.Duration(stretch) || !a.decodes(f.arrivals[1]) || a.decodes(f.arrivals[0]) {
				t.Fatalf("stretch %d: a lone frame lasted %v and arrived as %+v", stretch, f.end-f.start, f.arrivals)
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
			a.advance(now, func(f *transmission) {
				if f.end < wake {
					r.Fatalf("a frame ended at %v, and the medium slept until %v", f.end, wake)
				}
			})
			size := rapid.IntRange(ofdm.Overhead, payload).Draw(r, "size")
			a.submit(&transmission{from: a.cards[rapid.IntRange(0, len(a.cards)-1).Draw(r, "card")], frame: make([]byte, size), mode: mode, handed: now})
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
		first, second := a.hand(0, 0, 5900), a.hand(2, time.Millisecond, c.frequency)
		a.settle()
		if defers, survives := second.start > first.end, a.decodes(first.arrivals[1]); defers != c.defers || survives != c.survives {
			t.Errorf("%s: it defers: %v; the frame survives: %v", name, defers, survives)
		}
	}
}

func TestInterferenceAddsUp(t *testing.T) {
	// Each interferer is 8.4 dB below the signal, and both together 5.4 dB.
	for interferers, survives := range map[int]bool{1: true, 2: false} {
		a := line(t, false, 1, 120, 0, -200, -200)
		a.obstacles[[2]*card{a.cards[2], a.cards[3]}] = 100
		f := a.hand(0, 0, 5900)
		for i := range interferers {
			a.hand(2+i, time.Duration(1+i)*400*time.Microsecond, 5900)
		}
		a.settle()
		if a.decodes(f.arrivals[1]) != survives {
			t.Errorf("with %d interferers: %+v", interferers, f.arrivals[1])
		}
	}
}

func TestCardsThatDrawTheSameBackoffCollideAndAreDeaf(t *testing.T) {
	const rounds = 4000
	a, collisions := line(t, false, 1, 0, 10), 0
	for i := range rounds {
		f, g := a.hand(0, time.Duration(i)*time.Second, 5900), a.hand(1, time.Duration(i)*time.Second, 5900)
		a.settle()
		overlap := f.start < g.end && g.start < f.end
		if a.decodes(f.arrivals[1]) == overlap || a.decodes(g.arrivals[0]) == overlap {
			t.Fatalf("frames from %v and %v arrived as %+v and %+v", f.start, g.start, f.arrivals[1], g.arrivals[0])
		}
		if overlap {
			collisions++
		}
	}
	if share := float64(collisions) / rounds; math.Abs(share-1.0/(ofdm.ContentionWindow+1)) > 0.015 {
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
		a.obstacles[[2]*card{a.cards[0], a.cards[1]}], a.cards[1].noise = c.loss, c.noise
		for i := range frames {
			f := a.hand(0, time.Duration(i)*time.Second, 5900)
			if a.settle(); a.decodes(f.arrivals[1]) {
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
		a.hand(0, 0, 5900).cookie = i
	}
	var ended uint64
	a.advance(time.Minute, func(f *transmission) {
		if f.cookie != ended {
			t.Fatalf("frame %d ended in place %d", f.cookie, ended)
		}
		ended++
	})
	if ended != cardQueue {
		t.Errorf("%d frames were sent, want %d", ended, cardQueue)
	}
}
