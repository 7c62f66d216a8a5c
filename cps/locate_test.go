package cps_test

import (
	"math"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/unit"
)

func TestVehiclesPlaceEachOtherAnywhereOnEarth(t *testing.T) {
	for name, origin := range map[string]cps.Position{
		"the 180th meridian":    {Lat: -16.8, Lon: 180},
		"the equator":           {Lat: 0, Lon: 0},
		"78° north":             {Lat: 78.2, Lon: 15.6},
		"78° south and 180° on": {Lat: -78, Lon: -180},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFleet(t)
			f.plane, f.reach = plane.At(origin.Lat, origin.Lon), 200
			// They cross the origin one by one, and the ends know each other by relay.
			for i := range 3 {
				c := f.add(0)
				c.pos, c.vel = motion.Vec{X: 1, Y: 1}.Scale(-100*float64(i)-40), motion.Vec{X: 20, Y: 20}
			}
			f.allowOverlap(func() { f.run(time.Second) })
			for range 70 {
				f.run(200 * time.Millisecond)
				f.placeEachOther(0.5)
			}
			f.carryOn(2*time.Second, f.cars...)
		})
	}
}

// placeEachOther checks that all know where all are, and have dropped nothing.
func (f *fleet) placeEachOther(within float64) {
	f.t.Helper()
	for _, c := range f.cars {
		for _, other := range f.cars {
			if s := c.Status(); other != c && (c.misplaces(other) > within || len(s.Rejected) > 0) {
				f.t.Fatalf("at %v, %v is %.2f m out about %v: %+v", f.now, c.cfg.Address, c.misplaces(other), other.cfg.Address, s)
			}
		}
	}
}

func TestADriveOf1000Kilometres(t *testing.T) {
	long(t)
	f := newFleet(t)
	// North-east from 70°, where a flat map soon goes wrong, and over the 180th meridian.
	f.plane = plane.At(70, 170)
	vel := motion.Vec{X: 80, Y: 60}
	for _, c := range f.column(2) {
		c.vel = vel
	}
	f.allowOverlap(func() { f.run(time.Second) })
	for range 10_000 {
		// The truth's own map moves on every 100 m.
		shift := f.cars[0].pos
		f.plane = plane.At(f.plane.Position(shift))
		for _, c := range f.cars {
			c.pos = c.pos.Sub(shift)
		}
		f.run(time.Second)
		f.placeEachOther(1)
	}
	c := f.cars[0]
	at := c.Status().Position
	if off := f.plane.Place(at.Lat, at.Lon).Sub(c.pos).Len(); off > 1 || at.Lat < 75 || at.Lon > 0 || c.sent < 99_900 {
		t.Errorf("it ends %.1f m out at %v, having sent %d frames", off, at, c.sent)
	}
	f.lossless(c, f.cars[1])
}

func movingColumn(t reporter, cars int) *fleet {
	f := newFleet(t)
	for _, c := range f.column(cars) {
		c.vel = motion.Vec{X: 30}
	}
	f.allowOverlap(func() { f.run(3 * time.Second) })
	return f
}

func TestWithNoFixANodeCoastsThenFallsSilentThenResumes(t *testing.T) {
	for _, tunnel := range []time.Duration{time.Second, 2 * time.Minute} {
		f := movingColumn(t, 2)
		c := f.cars[0]
		c.receiver = func(*cps.Fix) bool { return false }
		f.carryOn(4*time.Second, c)
		if off := f.cars[1].misplaces(c); off > 3 {
			t.Errorf("it has coasted %.1f m astray", off)
		}
		f.awaitSilence(1100*time.Millisecond, c, cps.NoPosition)
		frames := c.sent + c.beacons
		if f.run(tunnel); c.sent+c.beacons != frames {
			t.Error("it sends with no position")
		}
		c.receiver = nil
		f.awaitData(recovery, c)
		f.run(time.Second)
		if off := max(c.misplaces(f.cars[1]), f.cars[1].misplaces(c)); off > 3 {
			t.Errorf("after %v they are %.1f m out", tunnel, off)
		}
	}
}

func TestABadFixIsCountedAndChangesNothing(t *testing.T) {
	const rollover = 1024 * 7 * 24 * time.Hour
	nan := unit.Degrees(math.NaN())
	for name, spoil := range map[string]func(*cps.Fix){
		"5 km off":        func(x *cps.Fix) { x.Position.Lat += 0.045 },
		"at zero":         func(x *cps.Fix) { x.Position = cps.Position{} },
		"at the pole":     func(x *cps.Fix) { x.Position.Lat = 90 },
		"no longitude":    func(x *cps.Fix) { x.Position.Lon = nan },
		"no track":        func(x *cps.Fix) { x.Track = nan },
		"endless speed":   func(x *cps.Fix) { x.Speed = unit.MetresPerSecond(math.Inf(1)) },
		"out of order":    func(x *cps.Fix) { x.At = x.At.Add(-time.Second) },
		"19.6 years ago":  func(x *cps.Fix) { x.At = x.At.Add(-rollover) },
		"19.6 years on":   func(x *cps.Fix) { x.At = x.At.Add(rollover) },
		"before all time": func(x *cps.Fix) { x.At = math.MinInt64 },
	} {
		t.Run(name, func(t *testing.T) {
			f := movingColumn(t, 2)
			c := f.cars[0]
			c.receiver = func(x *cps.Fix) bool { spoil(x); return true }
			f.run(5 * fixEvery)
			c.receiver = nil
			if bad, off := c.Status().Rejected[cps.BadFix], f.cars[1].misplaces(c); bad != 5 || off > 0.5 {
				t.Errorf("of 5 it counts %d, and is %.1f m out", bad, off)
			}
			f.carryOn(2*time.Second, f.cars...)
		})
	}
}

func TestAFirstFixFromTheFutureDoesNotStick(t *testing.T) {
	f := newFleet(t)
	c := f.add(0)
	c.Locate(cps.Fix{At: epoch.Add(time.Hour), Position: cps.Position{Lat: 1, Lon: 1}})
	c.receiver = func(*cps.Fix) bool { return false }
	if f.run(2 * time.Second); c.sent+c.beacons > 0 {
		t.Error("it sends by that fix")
	}
	c.receiver = nil
	f.awaitData(recovery, c)
	if at := c.Status().Position; f.plane.Place(at.Lat, at.Lon).Len() > 1 {
		t.Errorf("it is at %v", at)
	}
}

func TestAJumpThatLastsIsBelieved(t *testing.T) {
	f := newFleet(t)
	c, left, met := f.add(0), f.add(20), f.add(8020)
	f.allowOverlap(func() {
		f.run(3 * time.Second)
		c.pos.X = 8000
		f.awaitSilence(1200*time.Millisecond, c, cps.Discovering)
	})
	f.awaitData(recovery, c)
	f.run(time.Second)
	f.carryOn(2*time.Second, f.cars...)
	if _, stale := c.knows(left.cfg.Address); stale || c.misplaces(met) > 0.5 || met.misplaces(c) > 0.5 {
		t.Errorf("it knows %+v, and is known as %+v", c.Neighbors(), met.Neighbors())
	}
}

// In a crowd, beacons are seconds apart.
func TestABeaconFollowsALaneChangeOrATurnAtOnce(t *testing.T) {
	long(t)
	for name, manoeuvre := range map[string]func(*fleet, *car){
		"lane change": func(f *fleet, c *car) { c.vel.Y = 3.5; f.run(time.Second); c.vel.Y = 0 },
		"turn": func(f *fleet, c *car) {
			for i := range 5 {
				c.vel.Y, c.vel.X = math.Sincos(float64(i+1) * 0.1)
				c.vel = c.vel.Scale(15)
				f.run(100 * time.Millisecond)
			}
		},
	} {
		delay := func(without ...cps.Mechanism) (delay, interval time.Duration) {
			f := newFleet(t)
			c := f.add(0, func(c *cps.Config) { c.Without = without })
			c.vel = motion.Vec{X: 15}
			f.crowd(500, 5*time.Second)
			f.nextBeacon(c)
			beacons, interval := c.beacons, c.Status().BeaconInterval
			f.run(interval / 5)
			start := f.now
			manoeuvre(f, c)
			f.await(2*interval, "a beacon", func() bool { return c.beacons > beacons })
			return f.now - start, interval
		}
		with, interval := delay()
		without, _ := delay(cps.EventBeacons)
		t.Logf("%s: a beacon after %v, or %v without, where the interval is %v", name, with, without, interval)
		if with > time.Second+interval/4 || with >= without {
			t.Errorf("%s: too late", name)
		}
	}
}
