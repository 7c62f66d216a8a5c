package cps_test

import (
	"math"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
)

// await runs until done, which is fatal past the limit, and returns how long that took.
func (f *fleet) await(limit time.Duration, what string, done func() bool) time.Duration {
	f.t.Helper()
	start := f.now
	for !done() {
		if f.now-start >= limit {
			f.t.Fatalf("waited %v in vain for %s", limit, what)
		}
		f.run(10 * time.Millisecond)
	}
	return f.now - start
}

// awaitData waits for a car's next data frame.
func (f *fleet) awaitData(limit time.Duration, c *car) time.Duration {
	f.t.Helper()
	before := c.sent
	return f.await(limit, c.cfg.Address.String()+" to send", func() bool { return c.sent > before })
}

// awaitSilence waits for a car to give a reason for sending no data.
func (f *fleet) awaitSilence(limit time.Duration, c *car, why cps.Silence) time.Duration {
	f.t.Helper()
	return f.await(limit, c.cfg.Address.String()+" to say "+string(why), func() bool { return c.Status().Silence == why })
}

// rates runs for a time, and returns each car's data frames a second.
func (f *fleet) rates(d time.Duration) map[*car]float64 {
	f.t.Helper()
	rates := map[*car]float64{}
	for _, c := range f.cars {
		rates[c] = float64(c.sent)
	}
	f.run(d)
	for c, before := range rates {
		rates[c] = (float64(c.sent) - before) / d.Seconds()
	}
	return rates
}

// carryOn runs for a time, in which the given cars must get their ten frames a second out.
func (f *fleet) carryOn(d time.Duration, cars ...*car) {
	f.t.Helper()
	rates := f.rates(d)
	for _, c := range cars {
		if rates[c] < 9 {
			f.t.Errorf("%v sent %.1f frames a second: %+v", c.cfg.Address, rates[c], c.Status())
		}
	}
}

// knows returns what a car knows of an address.
func (c *car) knows(a cps.Address) (cps.Neighbor, bool) {
	for _, n := range c.Neighbors() {
		if n.Address == a {
			return n, true
		}
	}
	return cps.Neighbor{}, false
}

// misplaces returns by how much a car is wrong about another's place.
func (c *car) misplaces(other *car) float64 {
	n, ok := c.knows(other.cfg.Address)
	if !ok {
		return math.Inf(1)
	}
	return vec(n.Offset).Sub(other.pos.Sub(c.pos)).Len()
}

func vec(o cps.Offset) motion.Vec { return motion.Vec{X: float64(o.East), Y: float64(o.North)} }

// link returns a car's link from another, which it must have.
func (f *fleet) link(from, to *car) cps.Link {
	f.t.Helper()
	for _, l := range to.Links() {
		if l.From == from.cfg.Address {
			return l
		}
	}
	f.t.Fatalf("%v has no link from %v", to.cfg.Address, from.cfg.Address)
	return cps.Link{}
}
