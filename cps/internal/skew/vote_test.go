package skew

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cpsd/unit"
)

const (
	tolerance = 500 * time.Microsecond
	halfSlot  = 1250 * time.Microsecond
	step      = 10 * time.Millisecond
)

// A group is nodes that all hear each other. Node i has the i-th lowest address.
type group struct {
	now      unit.Instant
	rng      *rand.Rand
	interval time.Duration
	// wait draws the time for which a beacon is held up, beyond its backoff.
	wait     func(*rand.Rand) time.Duration
	deaf     func(receiver, sender int) bool
	offsets  []time.Duration
	due      []unit.Instant
	votes    []Vote
	verdicts []Verdict
}

// sometimes holds up a share of beacons for up to most.
func sometimes(share float64, most time.Duration) func(*rand.Rand) time.Duration {
	return func(rng *rand.Rand) time.Duration {
		if rng.Float64() >= share {
			return 0
		}
		return time.Duration(rng.Int64N(int64(most)))
	}
}

func newGroup(size int, interval time.Duration) *group {
	g := &group{
		now: 1.8e18, rng: rand.New(rand.NewPCG(1, 2)), interval: interval, wait: sometimes(0.1, 5*time.Millisecond),
		offsets: make([]time.Duration, size), verdicts: make([]Verdict, size), deaf: func(_, _ int) bool { return false },
	}
	for range size {
		g.votes = append(g.votes, New(tolerance))
		g.due = append(g.due, g.now+unit.Instant(g.rng.Int64N(int64(interval))))
	}
	return g
}

func mac(i int) [6]byte { return [6]byte{2, 0, 0, 0, byte(i >> 8), byte(i)} }

// run returns the nodes that yielded at any time.
func (g *group) run(d time.Duration) (yielded []int) {
	for end := g.now.Add(d); g.now < end; g.now = g.now.Add(step) {
		for i := range g.votes {
			g.verdicts[i] = g.votes[i].Verdict(g.now.Add(g.offsets[i]), mac(i))
			if g.verdicts[i].Yield && !slices.Contains(yielded, i) {
				yielded = append(yielded, i)
			}
			if g.now >= g.due[i] {
				g.beacon(i)
			}
		}
	}
	slices.Sort(yielded)
	return yielded
}

func (g *group) beacon(i int) {
	g.due[i] = g.now.Add(time.Duration(float64(g.interval) * (0.8 + 0.4*g.rng.Float64())))
	late := time.Duration(20+13*g.rng.IntN(16))*time.Microsecond + g.wait(g.rng)
	for j := range g.votes {
		if j != i && !g.deaf(j, i) {
			g.votes[j].Observe(g.now.Add(g.offsets[j]), mac(i), late+g.offsets[j]-g.offsets[i], g.verdicts[i].Yield)
		}
	}
}

// expect fails unless, for 10 s, the given nodes yield throughout and no other does.
func (g *group) expect(t *testing.T, want ...int) {
	t.Helper()
	for at := time.Duration(0); at < 10*time.Second; at += step {
		if got := g.run(step); !slices.Equal(got, want) {
			t.Fatalf("after %v nodes %v yield, want %v", at, got, want)
		}
	}
}

var faults = []time.Duration{halfSlot, -halfSlot, time.Millisecond, -time.Millisecond, time.Hour, -time.Hour}

func TestOddNodeYieldsAndRecovers(t *testing.T) {
	for size, interval := range map[int]time.Duration{3: 100 * time.Millisecond, 4: 500 * time.Millisecond, 20: 500 * time.Millisecond, 90: 4 * time.Second} {
		for _, fault := range faults {
			t.Run(fmt.Sprintf("%d nodes, %v", size, fault), func(t *testing.T) {
				g := newGroup(size, interval)
				g.run(5 * time.Second)
				g.offsets[0] = fault
				if got := g.run(4 * time.Second); !slices.Equal(got, []int{0}) {
					t.Fatalf("nodes %v yielded", got)
				}
				g.expect(t, 0)
				if v := g.verdicts[0]; (v.Offset-fault).Abs() > tolerance || v.Dissenters < 2 {
					t.Errorf("its verdict is %+v", v)
				}
				g.offsets[0] = 0
				g.run(2 * time.Second)
				g.expect(t)
			})
		}
	}
}

func TestOfTwoBothTellAndTheHigherAddressYields(t *testing.T) {
	for _, fault := range faults {
		g := newGroup(2, 200*time.Millisecond)
		g.run(time.Second)
		g.offsets[0] = fault
		g.run(3 * time.Second)
		g.expect(t, 1)
		if g.verdicts[0].Dissenters != 1 || g.verdicts[1].Dissenters != 1 {
			t.Errorf("%v: the verdicts are %+v", fault, g.verdicts)
		}
		g.offsets[0] = 0
		g.run(2 * time.Second)
		g.expect(t)
	}
}

func TestMinorityYieldsTogether(t *testing.T) {
	for _, fault := range faults {
		g := newGroup(5, 200*time.Millisecond)
		g.offsets[0], g.offsets[1] = fault, fault
		g.run(4 * time.Second)
		g.expect(t, 0, 1)
	}
}

func TestWinnerOfATieYieldsToUnheardBacking(t *testing.T) {
	g := newGroup(3, 200*time.Millisecond)
	g.deaf = func(a, b int) bool { return a+b == 2 }
	g.offsets[0] = halfSlot
	g.run(7 * time.Second)
	g.expect(t, 0)
}

func TestWaitingIsNoAlarm(t *testing.T) {
	for name, wait := range map[string]func(*rand.Rand) time.Duration{
		"a busy host":           sometimes(0.5, 20*time.Millisecond),
		"long stalls":           sometimes(0.2, 2*time.Second),
		"all queue":             sometimes(1, 20*time.Millisecond),
		"half wait for a frame": func(rng *rand.Rand) time.Duration { return time.Duration(rng.IntN(2)) * 800 * time.Microsecond },
	} {
		for size, interval := range map[int]time.Duration{2: 100 * time.Millisecond, 8: 100 * time.Millisecond, 60: 2 * time.Second} {
			g := newGroup(size, interval)
			g.wait = wait
			if got := g.run(time.Minute); got != nil {
				t.Errorf("%s, %d nodes: %v yielded", name, size, got)
			}
		}
	}
}

func TestScatteredClocksOutvoteNobody(t *testing.T) {
	v, rng := New(tolerance), rand.New(rand.NewPCG(3, 4))
	for i := range 10_000 {
		now := unit.Instant(i) * unit.Instant(time.Millisecond)
		v.Observe(now, mac(i), time.Duration(rng.Uint64()), false)
		if v.Verdict(now, mac(0xffff)).Yield {
			t.Fatalf("yields after %d senders", i)
		}
	}
}

func TestWhichBeaconsAgree(t *testing.T) {
	for late, want := range map[time.Duration]bool{
		0: true, -tolerance: true, 5 * time.Millisecond: true,
		-time.Millisecond: false, time.Second: false, math.MinInt64: false, math.MaxInt64: false,
	} {
		v := New(tolerance)
		if got := v.Observe(0, mac(1), late, false); got != want {
			t.Errorf("late by %v: %t", late, got)
		}
	}
	g := newGroup(3, 100*time.Millisecond)
	g.offsets[2] = -halfSlot
	g.run(3 * time.Second)
	if g.votes[0].Observe(g.now, mac(2), halfSlot+100*time.Microsecond, false) {
		t.Error("a beacon of a proven dissenter agrees")
	}
}

func TestVoteAllocatesNothing(t *testing.T) {
	g := newGroup(8, 100*time.Millisecond)
	g.offsets[0] = halfSlot
	g.run(3 * time.Second)
	if n := testing.AllocsPerRun(10, func() { g.now = g.now.Add(recountInterval); g.votes[0].Verdict(g.now, mac(0)) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}
