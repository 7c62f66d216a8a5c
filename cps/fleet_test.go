package cps_test

import (
	"math"
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/internal/ofdm"
	"cpsd/unit"
)

const (
	slotTime = 2500 * time.Microsecond
	fixEvery = 100 * time.Millisecond
	payload  = 1500
	// saturate is the period of an application that fills every slot.
	saturate = slotTime
	// epoch is 2026-01-01, when every fleet starts.
	epoch unit.Instant = 1767225600e9
)

var (
	mode    = ofdm.Mode{Width: 10, Rate: 6}
	detroit = cps.Position{Lat: 42.357, Lon: -83.07}
)

// A reporter is what testing's and rapid's T have in common.
type reporter interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// A fleet drives nodes through their exported methods, on a channel where every
// frame carries as far as reach. It loses none, and counts those that overlap.
type fleet struct {
	t     reporter
	cars  []*car
	plane plane.Plane
	reach unit.Metres
	// now is the true time since epoch.
	now  time.Duration
	seed uint64
	air  []frame
	// onBeacon sees each beacon after it has been heard.
	onBeacon func(from *car, payload []byte)
	// onOverlap sees each two cars whose data frames overlap. Without it they
	// fail the test if they are within a range of each other.
	onOverlap func(a, b *car)
}

func newFleet(t reporter) *fleet {
	return &fleet{t: t, plane: plane.At(detroit.Lat, detroit.Lon), reach: 1000}
}

// A car is a node, and the truth about it.
type car struct {
	*cps.Node
	cfg      cps.Config
	pos, vel motion.Vec
	// ahead is the error of its clock.
	ahead time.Duration
	// period is its application's, or zero.
	period time.Duration
	// receiver may change a fix, and says whether it arrives.
	receiver func(*cps.Fix) bool
	// off stops it altogether, and deaf loses all that it would hear.
	off, deaf bool
	keys      []string

	slot    unit.Slot
	fix     cps.Fix
	waiting bool
	// sent counts its data frames, the last of them at the true time sentAt.
	sent, beacons int
	sentAt        time.Duration
}

func address(number int) cps.Address {
	return cps.Address{0x02, 0, 0, byte(number >> 16), byte(number >> 8), byte(number)}
}

// add starts a car that stands so far east, and offers ten frames a second.
func (f *fleet) add(east float64, settings ...func(*cps.Config)) *car {
	f.t.Helper()
	c := &car{cfg: cps.DefaultConfig(), pos: motion.Vec{X: east}, period: 100 * time.Millisecond}
	c.cfg.Address = address(len(f.cars) + 1)
	for _, set := range settings {
		set(&c.cfg)
	}
	f.cars = append(f.cars, c)
	f.restart(c)
	return c
}

// column adds cars 20 m apart.
func (f *fleet) column(cars int, settings ...func(*cps.Config)) []*car {
	f.t.Helper()
	for i := range cars {
		f.add(20*float64(i), settings...)
	}
	return slices.Clone(f.cars[len(f.cars)-cars:])
}

func elect(e cps.Election) func(*cps.Config) { return func(c *cps.Config) { c.Election = e } }

func (f *fleet) restart(c *car) {
	f.t.Helper()
	f.seed++
	c.cfg.Seed = f.seed
	var err error
	if c.Node, err = cps.NewNode(c.cfg); err != nil {
		f.t.Fatalf("%v", err)
	}
}

func (c *car) clock(now time.Duration) unit.Instant { return epoch.Add(now + c.ahead) }

func (c *car) distance(to *car) unit.Metres { return unit.Metres(to.pos.Sub(c.pos).Len()) }

func (f *fleet) run(d time.Duration) {
	f.t.Helper()
	for range d / slotTime {
		f.step()
	}
}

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

// step takes each car through the slot that starts next by its own clock.
func (f *fleet) step() {
	f.t.Helper()
	f.air = f.air[:0]
	for _, c := range f.cars {
		if !c.off {
			f.tick(c)
		}
	}
	for _, fr := range f.air {
		f.deliver(fr)
	}
	for _, c := range f.cars {
		c.pos = c.pos.Add(c.vel.Scale(slotTime.Seconds()))
	}
	f.now += slotTime
}

// A frame is handed over at a true time. One of data has no beacon.
type frame struct {
	from   *car
	at     time.Duration
	beacon []byte
}

func (f *fleet) tick(c *car) {
	if f.now%fixEvery == 0 {
		fix := &c.fix
		*fix = cps.Fix{At: c.clock(f.now), HasSpeed: true, HasTrack: true}
		fix.Position.Lat, fix.Position.Lon = f.plane.Position(c.pos)
		if fix.Speed, fix.Track = plane.Course(c.vel); c.receiver == nil || c.receiver(fix) {
			c.Locate(*fix)
		}
	}
	if c.period > 0 && f.now%c.period == 0 {
		c.Offered(c.clock(f.now), payload)
		c.waiting = true
	}
	slot := c.clock(f.now + slotTime - 1).Slot(slotTime)
	if slot == c.slot {
		return // a step back of less than a slot
	}
	c.slot = slot
	start := f.now + slot.Start(slotTime).Sub(c.clock(f.now))
	if beacon, ok := c.Advance(slot); ok {
		c.beacons++
		f.air = append(f.air, frame{c, start + beacon.Offset, beacon.Payload})
	}
	if c.waiting && c.Holds() {
		c.Sent(1)
		c.waiting = false
		c.sent++
		f.checkOverlap(c, start)
		f.air = append(f.air, frame{from: c, at: start})
	}
}

func (f *fleet) checkOverlap(c *car, start time.Duration) {
	for _, other := range f.cars {
		switch {
		case other == c || other.sent == 0 || (start-other.sentAt).Abs() >= mode.Airtime(payload):
		case f.onOverlap != nil:
			f.onOverlap(other, c)
		case c.distance(other) < c.cfg.Requirement.Range:
			f.t.Errorf("at %v both %v and %v send", f.now, other.cfg.Address, c.cfg.Address)
		}
	}
	c.sentAt = start
}

// allowOverlap is for a time in which nodes cannot know better.
func (f *fleet) allowOverlap(during func()) {
	f.onOverlap = func(_, _ *car) {}
	during()
	f.onOverlap = nil
}

func (f *fleet) deliver(fr frame) {
	bytes := payload
	if fr.beacon != nil {
		bytes = len(fr.beacon)
	}
	end := fr.at + mode.AIFS() + mode.Airtime(bytes)
	for _, c := range f.cars {
		if c == fr.from || c.off || c.deaf || c.distance(fr.from) > f.reach {
			continue
		}
		r := cps.Reception{At: c.clock(end), From: fr.from.cfg.Address}
		if fr.beacon == nil {
			c.Received(r)
		} else {
			_ = c.Hear(r, fr.beacon) // the node counts what it rejects
		}
	}
	if fr.beacon != nil && f.onBeacon != nil {
		f.onBeacon(fr.from, fr.beacon)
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
