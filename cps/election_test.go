package cps_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/unit"
)

var mixes = map[string][]cps.Election{
	"claims": {cps.Claims}, "onama": {cps.ONAMA}, "mixed": {cps.Claims, cps.ONAMA},
}

// drawFleet returns standing cars that all hear each other, so that they have
// the same knowledge. Some are in conflict and some are not.
func drawFleet(t *rapid.T, elections []cps.Election, periods ...time.Duration) *fleet {
	f := newFleet(t)
	f.reach, f.seed = 2000, rapid.Uint64().Draw(t, "seed")
	for i := range rapid.IntRange(2, 8).Draw(t, "cars") {
		c := f.add(0, elect(elections[i%len(elections)]), func(c *cps.Config) {
			c.Requirement.Range = rapid.SampledFrom([]unit.Metres{150, 150, 60, 250}).Draw(t, "range")
		})
		c.pos = motion.Vec{X: 10 * float64(rapid.IntRange(0, 120).Draw(t, "east")), Y: 10 * float64(rapid.IntRange(0, 30).Draw(t, "north"))}
		// Off the grid of radii: who is on a region's very edge is not common knowledge.
		c.pos = c.pos.Add(motion.Vec{X: 0.11 * float64(i), Y: 0.11 * float64(i)})
		c.period = rapid.SampledFrom(periods).Draw(t, "period")
	}
	return f
}

// excludes says whether another car is in a car's signalled region, by more
// than positions are rounded.
func (c *car) excludes(other *car) bool {
	return slices.ContainsFunc(c.Region(), func(d cps.Disc) bool {
		return other.pos.Sub(c.pos).Sub(vec(d.Centre)).Len() < float64(d.Radius)-0.5
	})
}

func (f *fleet) forbidConflict() {
	f.onOverlap = func(a, b *car) {
		if a.excludes(b) || b.excludes(a) {
			f.t.Fatalf("at %v both %v and %v send, %.0f m apart", f.now, a.cfg.Address, b.cfg.Address, a.distance(b))
		}
	}
}

func TestTwoVehiclesWithTheSameKnowledgeNeverBothSendInConflict(t *testing.T) {
	long(t)
	for name, elections := range mixes {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			f := drawFleet(t, elections, saturate, 10*time.Millisecond, 100*time.Millisecond)
			f.forbidConflict()
			f.run(3 * time.Second)
			for _, c := range f.cars {
				if c.sent == 0 {
					t.Fatalf("%v never sends: %+v", c.cfg.Address, c.Status())
				}
			}
		}))
	}
}

func TestVehiclesOutOfConflictShareSlots(t *testing.T) {
	for name, elections := range mixes {
		f := newFleet(t)
		a, b := f.add(0, elect(elections[0])), f.add(900, elect(elections[len(elections)-1]))
		a.period, b.period = saturate, saturate
		f.run(4 * time.Second)
		if rates := f.rates(2 * time.Second); rates[a] < 370 || rates[b] < 370 {
			t.Errorf("%s: of 380 slots a second they get %v and %v", name, rates[a], rates[b])
		}
	}
}

func (c *car) ownSlots() (slots []int) {
	_, uses := c.Slots()
	for i, use := range uses {
		if use == cps.SlotOurs || use == cps.SlotAnnounced {
			slots = append(slots, i)
		}
	}
	return slots
}

func TestAStaticGroupSettles(t *testing.T) {
	long(t)
	rapid.Check(t, func(t *rapid.T) {
		f := drawFleet(t, mixes["claims"], 0, 50*time.Millisecond, 100*time.Millisecond, 200*time.Millisecond)
		f.run(5 * time.Second)
		f.settled(4 * time.Second)
	})
}

// settled checks that for a time no claim changes, and none is lost to another.
func (f *fleet) settled(d time.Duration) {
	f.t.Helper()
	claims := map[*car][]int{}
	for _, c := range f.cars {
		claims[c] = c.ownSlots()
	}
	for c, rate := range f.rates(d) {
		if now := c.ownSlots(); !slices.Equal(now, claims[c]) {
			f.t.Fatalf("%v has gone from\n%v to\n%v", c.cfg.Address, claims[c], now)
		}
		if c.period > 0 && rate < 0.95*min(1/c.period.Seconds(), c.Status().SlotsHeld) || rate == 0 && c.period > 0 {
			f.t.Fatalf("%v sends %v frames a second, of one every %v: %+v", c.cfg.Address, rate, c.period, c.Status())
		}
	}
}

func TestAStaticGroupThatWantsMoreThanThereIsSettlesOnEvenShares(t *testing.T) {
	long(t)
	for cars, period := range map[int]time.Duration{2: saturate, 5: saturate, 45: 100 * time.Millisecond} {
		t.Run(fmt.Sprint(cars), func(t *testing.T) {
			f := newFleet(t)
			for i := range cars {
				f.add(100 * float64(i) / float64(cars)).period = period
			}
			f.run(20 * time.Second)
			even := 380 / float64(cars)
			for c, rate := range f.rates(2 * time.Second) {
				if rate < 0.75*even || rate > 1.25*even {
					t.Errorf("%v sends %v frames a second, where %.1f is even", c.cfg.Address, rate, even)
				}
			}
			f.settled(4 * time.Second)
		})
	}
}

// In the second row, a car in the middle takes from two that are out of each other's way.
func TestHeavySendersShareEvenlyWhoeverCameFirst(t *testing.T) {
	long(t)
	for _, places := range [][]float64{{0, 50}, {-350, 350, 0}} {
		for seed := range uint64(5) {
			f := newFleet(t)
			f.seed = 100 * seed
			for _, east := range places {
				f.add(east).period = saturate
				f.run(5 * time.Second)
			}
			for c, rate := range f.rates(2 * time.Second) {
				if rate < 0.9*190 || rate > 1.1*190 {
					t.Errorf("at %v, seed %d: %v sends %v frames a second, where 190 is even", places, seed, c.cfg.Address, rate)
				}
			}
			f.run(30 * time.Second) // in which they even out their gaps
			f.settled(4 * time.Second)
		}
	}
}

// The machine misses every beacon for which it has planned more than so many new claims.
func TestASlowMachineStillGetsItsShare(t *testing.T) {
	for most, within := range map[int]time.Duration{200: 4 * time.Second, 40: 20 * time.Second} {
		f := newFleet(t)
		first, slow := f.add(0), f.add(30)
		first.period, slow.period = saturate, 0
		f.run(4 * time.Second)
		told, missed := len(slow.ownSlots()), 0
		slow.period, slow.late = saturate, func() bool {
			claims := len(slow.ownSlots())
			if claims-told > most {
				missed++
				return true
			}
			told = claims
			return false
		}
		f.run(within)
		if rate := f.rates(2 * time.Second)[slow]; missed == 0 || rate < 0.9*190 {
			t.Errorf("with time for %d claims it misses %d beacons, and sends %v frames a second, where 190 is even", most, missed, rate)
		}
	}
}

// Claims go first, and so a node leaves an even share to each that runs ONAMA.
func TestBesideTheOtherElectionBothGetTheirShare(t *testing.T) {
	for first := range 2 {
		f := newFleet(t)
		cars := []*car{f.add(0), f.add(20, elect(cps.ONAMA))}
		cars[0].period, cars[1].period, cars[1-first].off = saturate, saturate, true
		f.run(4 * time.Second)
		cars[1-first].off = false
		f.run(3 * time.Second)
		for c, rate := range f.rates(2 * time.Second) {
			if rate < 0.45*380 {
				t.Errorf("with car %d first, %s gets %v of 380 slots a second", first, c.cfg.Election, rate)
			}
		}
		if n, _ := cars[0].knows(cars[1].cfg.Address); n.Election != cps.ONAMA {
			t.Errorf("it is listed as %+v", n)
		}
	}
}
