package access

import (
	"testing"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A road is a chooser among standing vehicles.
type road struct {
	*Chooser
	now              unit.Instant
	losses, meanLink wire.Evidence
	changes          int
}

func newRoad() *road {
	cal := calendar.New(2500*time.Microsecond, false)
	return &road{Chooser: New(table.New(&cal, [6]byte{1}, table.Options{}), wire.Open), now: unit.Instant(time.Hour)}
}

func (r *road) add(east float64, access wire.Access, load float64) {
	v := r.table.Add([6]byte{2, byte(len(r.table.All))})
	v.Reported, v.Access, v.Load = motion.State{At: r.now, Pos: motion.Vec{X: east}}, access, load
	v.Region.Reset(400)
}

// load gives the road eleven vehicles, of which any ten offer that much.
func (r *road) load(total float64) {
	r.table.Clear()
	for range 11 {
		r.add(50, wire.Open, total/10)
	}
}

func (r *road) run(d time.Duration) wire.Access {
	for end := r.now.Add(d); r.now < end; r.now = r.now.Add(reviewEvery) {
		if r.Review(Situation{Own: motion.State{At: r.now}, Requirement: wire.Requirement{Target: 0.9, Range: 150}, Losses: r.losses, MeanLink: r.meanLink}) {
			r.changes++
		}
	}
	return r.Access()
}

func (r *road) open() bool { return r.Open(r.now) }

func TestAMeanLinkBelowItsTargetBringsSlotsUnlessTheLoadIsSlight(t *testing.T) {
	for load, want := range map[float64]wire.Access{0.15: wire.Crowded, 0.02: wire.Open} {
		r := newRoad()
		r.load(load)
		if r.meanLink = (wire.Evidence{Lost: 145, Expected: 100}); r.run(time.Second) != want {
			t.Errorf("at a load of %g its access is %v", load, r.Access())
		}
	}
}

func TestLossesBringSlotsAndOnlyALowerLoadEndsThem(t *testing.T) {
	r := newRoad()
	r.load(0.18)
	if r.losses = (wire.Evidence{Lost: 225, Expected: 100}); r.run(5*time.Second) != wire.Open || !r.open() {
		t.Fatal("losses within chance bring slots")
	}
	if r.losses.Lost = 300; r.run(reviewEvery) != wire.Crowded || r.open() {
		t.Fatal("losses well beyond chance must bring slots")
	}
	r.losses = wire.Evidence{}
	for _, load := range []float64{0.16, 0.2, 0.15, 0.19} {
		if r.load(load); r.run(10*time.Second) != wire.Crowded || r.open() {
			t.Errorf("it opens at a load of %g", load)
		}
	}
	if r.load(0.1); r.run(holdTime+reviewEvery) != wire.Open || r.changes != 2 {
		t.Errorf("at half the load it is %d, after %d changes", r.Access(), r.changes)
	}
}

func TestAnOverloadBringsSlotsAtOnceUnlessOneSenderMakesIt(t *testing.T) {
	crowd, lone := newRoad(), newRoad()
	crowd.load(0.5)
	lone.add(50, wire.Open, 1)
	lone.losses = wire.Evidence{Lost: 500, Expected: 100} // behind an obstacle
	if crowd.run(reviewEvery) != wire.Crowded || lone.run(5*time.Second) != wire.Open {
		t.Errorf("in a crowd it is %d, and beside one sender %d", crowd.Access(), lone.Access())
	}
}

func TestANodeFollowsThoseWhoNeedSlotsAndNoFollower(t *testing.T) {
	for _, c := range []struct {
		east         float64
		theirs, want wire.Access
	}{
		{300, wire.Unstated, wire.Following}, {300, wire.Always, wire.Following}, {300, wire.Crowded, wire.Following},
		{300, wire.Following, wire.Open}, {500, wire.Crowded, wire.Open},
	} {
		r := newRoad()
		r.run(5 * time.Second)
		r.add(c.east, c.theirs, 0)
		if got := r.run(reviewEvery); got != c.want || r.open() != (c.want == wire.Open) {
			t.Errorf("beside %d at %g m it is %d, and open is %t", c.theirs, c.east, got, r.open())
		}
	}
}
