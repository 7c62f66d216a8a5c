package cps_test

import (
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

const (
	slotTime = 2500 * time.Microsecond
	fixEvery = 100 * time.Millisecond
	// saturate is the period of an application that fills every slot.
	saturate = slotTime
	// epoch is 2026-01-01, when every fleet starts.
	epoch unit.Instant = 1767225600e9
)

var detroit = cps.Position{Lat: 42.357, Lon: -83.07}

// long leaves a test out of the short form, which is for the race detector. The
// core has no goroutine for that to watch.
func long(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("a long test")
	}
}

// A reporter is what testing's and rapid's T have in common.
type reporter interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// A fleet drives nodes through their exported methods, on a channel where every
// frame carries as far as reach. It loses none, and counts those that overlap.
type fleet struct {
	t    reporter
	cars []*car
	// cfg is what each new car starts from, and payload the size of a data frame.
	cfg     cps.Config
	payload int
	plane   plane.Plane
	reach   unit.Metres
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
	return &fleet{t: t, cfg: cps.DefaultConfig(), payload: 1500, plane: plane.At(detroit.Lat, detroit.Lon), reach: 1000}
}

func (f *fleet) mode() ofdm.Mode { return ofdm.Mode{Width: f.cfg.Width, Rate: f.cfg.Rate} }

// onAir is the time from a frame's hand-over to its end.
func (f *fleet) onAir(bytes int) time.Duration { return f.mode().AIFS() + f.mode().Airtime(bytes) }

// A car is a node, and the truth about it.
type car struct {
	*cps.Node
	cfg      cps.Config
	pos, vel motion.Vec
	// ahead is the error of its clock, which grows by the ratio drift. The node adds correction to it.
	ahead, correction time.Duration
	drift             float64
	// stamp gives its card's stamp for a frame that ends at a true time, if it has any.
	stamp func(time.Duration) time.Duration
	// period is its application's, or zero.
	period time.Duration
	// bytes is the size that it offers, if not the fleet's.
	bytes int
	// receiver may change a fix, and says whether it arrives.
	receiver func(*cps.Fix) bool
	// off stops it altogether, and deaf loses all that it would hear.
	off, deaf bool
	keys      []string
	// late says whether the beacon that it has just made fails to reach the card.
	late func() bool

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
	c := &car{cfg: f.cfg, pos: motion.Vec{X: east}, period: 100 * time.Millisecond}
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
	f.setKeys(c, c.keys...)
}

func (c *car) clock(now time.Duration) unit.Instant { return epoch.Add(now + c.ahead + c.correction) }

func (c *car) distance(to *car) unit.Metres { return unit.Metres(to.pos.Sub(c.pos).Len()) }

func (f *fleet) run(d time.Duration) {
	f.t.Helper()
	for end := f.now + d; f.now < end; {
		f.step()
	}
}
