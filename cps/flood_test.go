package cps_test

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
)

// floods are made-up senders that cost a node as much as they can, each in one way.
var floods = map[string]func(*forgery, *rand.Rand){
	"idle":     func(*forgery, *rand.Rand) {},
	"claiming": func(g *forgery, _ *rand.Rand) { g.claim(760, false) },
	"taking":   func(g *forgery, _ *rand.Rand) { g.claim(380, true) },
	"driving": func(g *forgery, r *rand.Rand) {
		g.record.Vel = motion.Vec{X: 60*r.Float64() - 30, Y: 60*r.Float64() - 30}
	},
	"onama": func(g *forgery, _ *rand.Rand) { g.record.ONAMA = true; g.record.Region.Reset(0) },
}

// flooder returns a maker of ever new senders, up to spread east and north of zero.
func (f *fleet) flooder(kind string, spread float64) func() *forgery {
	r, number := rand.New(rand.NewPCG(1, 2)), madeUp
	return func() *forgery {
		number++
		g := f.forge(number, motion.Vec{X: 2*r.Float64() - 1, Y: 2*r.Float64() - 1}.Scale(spread))
		g.record.Next = 4000
		floods[kind](g, r)
		return g
	}
}

func heapMB() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc) / 1e6
}

func TestAHundredThousandMadeUpSendersPushNoNeighbourOut(t *testing.T) {
	long(t)
	const senders = 100_000
	for _, kind := range []string{"idle", "driving", "claiming"} {
		t.Run(kind, func(t *testing.T) {
			f := newFleet(t)
			cars := f.column(3)
			c, next, before := cars[0], f.flooder(kind, 150), heapMB()
			f.allowOverlap(func() { f.run(3 * time.Second) })
			start, sent, most := f.now, c.sent, 0
			// Ten to a slot is more than a channel can carry.
			for i := range senders {
				g := next()
				_ = f.tell(c, g.from, g.bytes()) // the node counts what it rejects
				if i%10 == 0 {
					f.step()
				}
				if i%1000 == 999 {
					most = max(most, c.Status().Known)
					f.lossless(cars[1], c)
					f.lossless(cars[2], c)
				}
			}
			used, rate := heapMB()-before, float64(c.sent-sent)/(f.now-start).Seconds()
			t.Logf("the node keeps %.1f MB, and sends %.1f frames a second", used, rate)
			// The collector lets a heap grow to twice what is kept.
			if s := c.Status(); most != table.Limit || used > 45 || s.Rejected[cps.TableFull] < senders/3 {
				t.Errorf("it knew up to %d, and says %+v", most, s)
			}
			if kind != "claiming" && rate < 9 {
				t.Error("it lost its slots")
			}
			f.await(25*time.Second, "the table to empty", func() bool { f.run(time.Second); return c.Status().Known == 2 })
			f.run(8 * time.Second)
			f.carryOn(2*time.Second, cars...)
		})
	}
}

func TestAHundredThousandStrangersLeaveNoTrace(t *testing.T) {
	long(t)
	f := keyedColumn(t, 2)
	c, next, before := f.cars[0], f.flooder("idle", 150), f.cars[0].sent
	for i := range 100_000 {
		g := next()
		g.header.Sealed, g.sections = i%2 == 0, make([]byte, 12)
		_ = f.tell(c, g.from, g.bytes()) // the node counts what it rejects
		if i%50 == 0 {
			f.step()
		}
	}
	if s := c.Status(); s.Known != 1 || s.Rejected[cps.Unauthenticated] != 100_000 || len(c.Strangers()) != 32 || c.sent-before != 50 {
		t.Errorf("it sent %d frames of 50, lists %d strangers, and says %+v", c.sent-before, len(c.Strangers()), s)
	}
}

// BenchmarkFullTable gives the mean and the longest work of a slot, with a
// table that is kept full of the costliest records.
func BenchmarkFullTable(b *testing.B) {
	for kind := range floods {
		b.Run(kind, func(b *testing.B) {
			election, spread := cps.Claims, 150.0
			if kind == "onama" {
				election, spread = cps.ONAMA, 1400
			}
			f, c := loneCar(b, elect(election))
			c.period = saturate
			next := f.flooder(kind, spread)
			runtime.LockOSThread()
			var all, longest time.Duration
			for i := 0; b.Loop(); i++ {
				for i%200 == 0 && c.Status().Known < table.Limit {
					for range 64 {
						f.broadcast(next())
					}
				}
				start := threadTime()
				f.step()
				took := threadTime() - start
				all, longest = all+took, max(longest, took)
			}
			b.ReportMetric(float64(all)/float64(b.N), "ns/op")
			b.ReportMetric(longest.Seconds()*1000, "ms/longest")
		})
	}
}

// threadTime leaves out the time that other programs take.
func threadTime() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t) // that clock always exists
	return time.Duration(t.Nano())
}
