package radius

import (
	"testing"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/gprk"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/radio"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

var usual = wire.Requirement{Target: 0.9, Range: 150}

// crowd returns a learner among standing vehicles, which are 10 m apart along a
// road and want more slots than there are. The first is at -1000 m.
func crowd() (*Learner, []*table.Vehicle) {
	cal := calendar.New(2500*time.Microsecond, false)
	l := New(&cal, usual, Options{
		Model: radio.NewModel(ofdm.Mode{Width: 10, Rate: 6}), SlotsPerFrame: 1, Rules: gprk.Rules{BC1: true, BC2: true},
		Controller: true, SelfReference: true, NeighborReference: true, Pairwise: true, TransientLinks: true, SetCover: true,
	})
	var others []*table.Vehicle
	for x := -995.0; x < 1000; x += 10 {
		v := &table.Vehicle{Offset: motion.Vec{X: x}, Distance: unit.Metres(max(x, -x))}
		v.Requirement = usual
		others = append(others, v)
	}
	l.NoteLoad(others, 20)
	return l, others
}

func TestTheRadiusFollowsThePooledLosses(t *testing.T) {
	radiusAfter := func(lost float64) unit.Metres {
		l, others := crowd()
		l.pools.Add(wire.Evidence{Requirement: usual, Lost: lost, Expected: 100, Radius: 350})
		if l.Adapt(others, time.Second, true); !l.Learnt() {
			t.Error("the radius is not learnt")
		}
		return l.Radius()
	}
	if few, right, many := radiusAfter(30), radiusAfter(100), radiusAfter(300); few >= 350 || right != 350 || many <= 350 || many > maxGrowth*350 {
		t.Errorf("from 350 m it goes to %g, %g and %g m", few, right, many)
	}
}

func TestANewcomerCopiesALearntRadiusOnlyFromCloseBy(t *testing.T) {
	for index, want := range map[int]Origin{101: ByNeighborReference, 105: ByPairwise} {
		l, others := crowd()
		others[index].Learnt = true
		others[index].Region.Reset(333)
		if l.Adapt(others, time.Second, false); l.origin != want || l.Radius() == 333 != (want == ByNeighborReference) {
			t.Errorf("beside one at %g m: %g m by %q", others[index].Distance, l.Radius(), l.origin)
		}
	}
}

func TestTheSenderRegionHoldsItsFarthestReceiversDiscs(t *testing.T) {
	l, others := crowd()
	l.pools.Add(wire.Evidence{Requirement: usual, Lost: 100, Expected: 100, Radius: 350})
	l.Adapt(others, time.Second, false)
	var r region.Region
	l.SenderRegion(&r, time.Second)
	edge := float64(145 + l.interpolate(145.0/150))
	if !r.Contains(motion.Vec{X: edge - 1}) || !r.Contains(motion.Vec{X: 1 - edge}) || r.Contains(motion.Vec{X: edge + 1}) || l.Receivers() != 30 {
		t.Errorf("%d receivers and the region %v, which should reach %g m", l.Receivers(), r, edge)
	}
}

func TestTheSenderRegionHoldsThoseWhomTheCardWouldDeferTo(t *testing.T) {
	l, others := crowd()
	l.pools.Add(wire.Evidence{Requirement: usual, Lost: 100, Expected: 100, Radius: 150})
	l.Adapt(others, time.Second, false)
	var r region.Region
	l.SenderRegion(&r, time.Second)
	if atReach := l.channel.Law.Power(r.Reach) / l.channel.Model.Noise; r.Radius != 150 || atReach > senseSNR*1.001 || atReach < senseSNR*0.999 {
		t.Errorf("the region is %v, and at its reach a signal is %g times the noise", r, atReach)
	}
}
