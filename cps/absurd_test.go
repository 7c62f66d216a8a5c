package cps_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

var nearby = motion.Vec{X: 30}

// absurdRecords are those that no vehicle which keeps to the protocol makes.
var absurdRecords = map[string]func(*forgery){
	"a claim on every slot": func(g *forgery) {
		for slot := range uint16(cycleSlots) {
			g.record.Claims = append(g.record.Claims, wire.Claim{Slot: slot})
		}
	},
	"every data slot taken":  func(g *forgery) { g.claim(760, true) },
	"claims under ONAMA":     func(g *forgery) { g.claim(1, false); g.record.ONAMA = true },
	"more wanted than exist": func(g *forgery) { g.record.Want = 761 },
	"a start past the frame": func(g *forgery) {
		g.record.Claims, g.record.Start = []wire.Claim{{Slot: 1, Pending: true}}, cycleSlots+1
	},
	"a taking in a minute": func(g *forgery) {
		g.record.Claims, g.record.TakeStart = []wire.Claim{{Slot: 1, Pending: true, Taken: true}}, 24_000
	},
	"a beacon in an hour": func(g *forgery) { g.record.Next = 1 << 20 },
	"600 km/h":            func(g *forgery) { g.record.Vel = motion.Vec{X: 118, Y: 118} },
	"a target of 120%":    func(g *forgery) { g.record.Requirement.Target = 1.2 },
	"a range of 2 m":      func(g *forgery) { g.record.Requirement.Range = 2 },
	"a long extension":    func(g *forgery) { g.extension = make([]byte, 900) },
}

// unheardOf checks that a car neither lists a made-up vehicle nor tells of it.
func (f *fleet) unheardOf(c *car, a cps.Address) {
	f.t.Helper()
	if n, ok := c.knows(a); ok {
		f.t.Errorf("it lists %+v", n)
	}
	if _, ok := f.recordsIn(f.nextBeacon(c))[a]; ok {
		f.t.Errorf("it relays %v", a)
	}
}

func loneCar(t reporter, settings ...func(*cps.Config)) (*fleet, *car) {
	f := newFleet(t)
	c := f.add(0, settings...)
	f.run(time.Second)
	return f, c
}

func TestASoundForgeryIsTakenAndRelayed(t *testing.T) {
	f, c := loneCar(t)
	g := f.forge(madeUp, nearby)
	if err := f.tell(c, g.from, g.bytes()); err != nil {
		t.Fatal(err)
	}
	if _, ok := f.recordsIn(f.nextBeacon(c))[g.from]; !ok {
		t.Error("it is not relayed")
	}
}

func TestAnAbsurdRecordIsDroppedCountedAndNotRelayed(t *testing.T) {
	for name, spoil := range absurdRecords {
		t.Run(name, func(t *testing.T) {
			f, c := loneCar(t)
			g := f.forge(madeUp, nearby)
			spoil(g)
			if err := f.tell(c, g.from, g.bytes()); !errors.Is(err, cps.Absurd) {
				t.Errorf("from its maker: %v", err)
			}
			relay := f.forge(madeUp+1, nearby)
			relay.relayed = g.envelope().Append(nil)
			if err := f.tell(c, relay.from, relay.bytes()); err != nil {
				t.Errorf("it spoils the beacon that relays it: %v", err)
			}
			if counted := c.Status().Rejected[cps.Absurd]; counted != 2 {
				t.Errorf("of 2, %d are counted", counted)
			}
			f.unheardOf(c, g.from)
		})
	}
}

func TestABeaconOfAnotherTimePlaceOrScheduleIsDroppedCountedAndExplained(t *testing.T) {
	const year = 365 * 24 * time.Hour
	for name, c := range map[string]struct {
		spoil  func(*wire.Header)
		reason cps.Rejection
		words  string
	}{
		"1970":          {func(h *wire.Header) { h.At = 0 }, cps.OtherClock, "behind ours"},
		"2262":          {func(h *wire.Header) { h.At = math.MaxInt64 }, cps.OtherClock, "ahead of ours"},
		"19.6 years on": {func(h *wire.Header) { h.At = h.At.Add(196 * (year / 10)) }, cps.OtherClock, "ahead of ours"},
		"a second ago":  {func(h *wire.Header) { h.At = h.At.Add(-time.Second) }, cps.OtherClock, "its clock is 1s behind ours"},
		"latitude 200":  {func(h *wire.Header) { h.Lat = 200 }, cps.Absurd, ""},
		"no slot":       {func(h *wire.Header) { h.Slot = 0 }, cps.OtherSchedule, "its slot is 0s, ours is 2.5ms"},
		"next channel":  {func(h *wire.Header) { h.Frequency = 5890 }, cps.OtherSchedule, "5890 MHz"},
		"wide channel":  {func(h *wire.Header) { h.Width = 20 }, cps.OtherSchedule, "20 MHz wide"},
		"two radios":    {func(h *wire.Header) { h.ControlRadio = true }, cps.OtherSchedule, "has a second radio"},
	} {
		t.Run(name, func(t *testing.T) {
			f, car := loneCar(t)
			g := f.forge(madeUp, nearby)
			c.spoil(&g.header)
			if err := f.tell(car, g.from, g.bytes()); !errors.Is(err, c.reason) || car.Status().Rejected[c.reason] != 1 {
				t.Errorf("%v, and counts %v", err, car.Status().Rejected)
			}
			if c.words != "" {
				f.explains(car, g.from, c.reason, c.words)
			}
			f.unheardOf(car, g.from)
			f.carryOn(2*time.Second, car)
		})
	}
}

func (f *fleet) explains(c *car, stranger cps.Address, reason cps.Rejection, words string) {
	f.t.Helper()
	for _, s := range c.Strangers() {
		if s.Address == stranger && s.Reason == reason && strings.Contains(s.Detail, words) {
			return
		}
	}
	f.t.Errorf("%v does not say %q of %v: %+v", c.cfg.Address, words, stranger, c.Strangers())
}

// It is heard, so it is near, wherever it believes itself to be.
func TestAVehicleHeardFromNowhereIsKeptClearOfAndNotRelayed(t *testing.T) {
	f := newFleet(t)
	cars := f.column(3)
	lost := cars[2]
	lost.receiver = func(fix *cps.Fix) bool { fix.Position = cps.Position{}; return true }
	f.allowOverlap(func() { f.run(2 * time.Second) })
	f.carryOn(4*time.Second, cars...)
	if n, _ := cars[0].knows(lost.cfg.Address); !n.Conflict || cars[0].Status().Rejected[cps.Absurd] == 0 {
		t.Errorf("it is listed as %+v, with counts %v", n, cars[0].Status().Rejected)
	}
	if _, ok := f.recordsIn(f.nextBeacon(cars[0]))[lost.cfg.Address]; ok {
		t.Error("it is relayed")
	}
}

func TestARegionOf50KilometresIsBoundedByTheFormat(t *testing.T) {
	for distance, conflict := range map[float64]bool{2400: true, 3500: false} {
		f, c := loneCar(t)
		g, relay := f.forge(madeUp, nearby), f.forge(madeUp+1, motion.Vec{})
		g.widen()
		e := g.envelope()
		e.Place = motion.Vec{X: -1, Y: -1}.Scale(distance / math.Sqrt2)
		relay.relayed = e.Append(nil)
		f.broadcast(relay)
		if n, ok := c.knows(g.from); !ok || n.Conflict != conflict {
			t.Errorf("at %v m: %+v", distance, n)
		}
	}
}

// A lone sender may rightly hold every data slot, so such a record is taken.
func TestSlotsAreTakenBackFromAVehicleThatKeepsThemAll(t *testing.T) {
	f := newFleet(t)
	cars := f.column(4)
	hog := func(d time.Duration) {
		for range d / time.Second {
			g := f.forge(madeUp, nearby)
			g.claim(760, false)
			f.broadcast(g)
			f.run(time.Second)
		}
	}
	f.allowOverlap(func() { hog(6 * time.Second) })
	hog(time.Second)
	f.carryOn(2*time.Second, cars...)
}

func TestFeedbackCannotInflateARegionWithoutBound(t *testing.T) {
	f, c := loneCar(t)
	for range 100 {
		g := f.forge(madeUp, motion.Vec{X: 140})
		evidence := wire.Evidence{Requirement: g.record.Requirement, Lost: 2000, Expected: 2000, Radius: 50e3}
		g.sections = wire.AppendSection(nil, wire.KindEvidence, evidence.Append(nil))
		g.sections = wire.AppendSection(g.sections, wire.KindRequests, wire.Request{Sender: c.cfg.Address, Radius: 50e3}.Append(nil))
		f.broadcast(g)
		f.run(200 * time.Millisecond)
	}
	const largest unit.Metres = 5 * 150
	_, calm := loneCar(t)
	if s := c.Status(); s.Radius <= calm.Status().Radius || s.Radius > largest || s.Reach > largest+150 {
		t.Errorf("the radius is %.0f m, and the reach %.0f m", s.Radius, s.Reach)
	}
}
