package gprk

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"cpsd/cps/internal/radio"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// row returns vehicles at 100, 200, ... m that add 1 mW each. The first few are covered.
func row(vehicles, covered int) Interferers {
	all := make(Interferers, vehicles)
	for i := range all {
		all[i] = Interferer{Distance: unit.Metres(100 * (i + 1)), Power: 1, Covered: i < covered}
	}
	return all
}

func TestThePapersRules(t *testing.T) {
	both := Rules{BC1: true, BC2: true}
	for _, c := range []struct {
		name          string
		covered       int
		rules         Rules
		radius        unit.Metres
		change        unit.Milliwatts
		want          unit.Metres
		fallsShortToo bool
	}{
		{name: "ER0 keeps the radius", radius: 333, want: 333},
		{name: "ER1 takes in the nearest until the cut is made", radius: 250, change: -1.5, want: 400},
		{name: "ER1 says when all known vehicles fall short", radius: 650, change: -3, want: 800, fallsShortToo: true},
		{name: "ER2 lets out the farthest while there is room", radius: 550, change: 2.5, want: 350},
		{name: "ER2 keeps a vehicle for which there is no room", radius: 550, change: 0.9, want: 550},
		{name: "ER2 can let out all", radius: 250, change: 9, want: 50},
		{name: "BC1 counts no gain from a covered vehicle", covered: 4, rules: Rules{BC1: true}, radius: 250, change: -1.5, want: 600},
		{name: "BC1 alone lets a covered region collapse", covered: 5, rules: Rules{BC1: true}, radius: 350, change: 0.5, want: 50},
		{name: "BC2(A) shrinks from the largest covered region", covered: 5, rules: both, radius: 350, change: 1.5, want: 450},
		{name: "BC2(B) spends the rest without BC1", covered: 4, rules: both, radius: 650, change: 3.5, want: 350},
		{name: "BC2 leaves a constrained receiver to ER2", covered: 2, rules: both, radius: 650, change: 1.5, want: 550},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got, enough := row(8, c.covered).Adapt(c.radius, c.change, c.rules); got != c.want || enough == c.fallsShortToo {
				t.Errorf("radius %g, enough %t: want %g, %t", got, enough, c.want, !c.fallsShortToo)
			}
		})
	}
}

func TestAChangeNeverAdmitsMoreInterferenceThanAsked(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		metres := rapid.SliceOfNDistinct(rapid.IntRange(1, 1000), 1, 40, rapid.ID).Draw(t, "distances")
		slices.Sort(metres)
		var all Interferers
		for _, m := range metres {
			all = append(all, Interferer{Distance: unit.Metres(m), Power: unit.Milliwatts(rapid.IntRange(1, 9).Draw(t, "power"))})
		}
		outside := func(radius unit.Metres) (sum unit.Milliwatts) {
			for _, c := range all[all.inside(radius):] {
				sum += c.Power
			}
			return sum
		}
		from, change := unit.Metres(rapid.IntRange(1, 1000).Draw(t, "radius")), unit.Milliwatts(rapid.IntRange(-50, 50).Draw(t, "change"))
		to, enough := all.Adapt(from, change, Rules{})
		if got := outside(to) - outside(from); enough && got > change || !enough && outside(to) > 0 {
			t.Fatalf("from %g to %g m changes it by %g, enough %t", from, to, got, enough)
		}
	})
}

func TestRoundingToTheNearestVehicleHasNoBias(t *testing.T) {
	all := row(20, 0)
	for _, change := range []unit.Milliwatts{0.2, 0.7, 1.4, 3.6} {
		in, _ := all.Adapt(1050, all.Unbiased(1050, change), Rules{})
		out, _ := all.Adapt(1050, all.Unbiased(1050, -change), Rules{})
		if want := int(math.Round(float64(change))); 10-all.inside(in) != want || all.inside(out)-10 != want {
			t.Errorf("±%g mW give radii of %g and %g m: want %d vehicles moved either way", change, in, out, want)
		}
	}
}

var air = Channel{
	Model: radio.NewModel(ofdm.Mode{Width: 10, Rate: 6}),
	Law:   radio.Law{Span: 150, AtSpan: unit.DBm(-77).Milliwatts(), Exponent: 3.8},
}

func TestFirstRadiusByPairwiseInterference(t *testing.T) {
	l := Link{Length: 150, SetPoint: 0.9}
	sinr := air.Law.Power(l.Length) / (air.Model.Noise + air.Law.Power(air.Pairwise(l)))
	if got := air.Model.Delivery(float64(sinr)); math.Abs(got-l.SetPoint) > 1e-9 {
		t.Errorf("one interferer at the radius leaves %g", got)
	}
	if hopeless := air.Pairwise(Link{Length: 400, SetPoint: 0.99}); !(hopeless > 400 && hopeless < 5000) {
		t.Errorf("a link that noise alone spoils gets %g m", hopeless)
	}
}

func TestFirstRadiusFromAReferenceLink(t *testing.T) {
	reference := Link{Length: 120, SetPoint: 0.9}
	radius := func(l Link) unit.Metres {
		var around Interferers
		for d := unit.Metres(5); d < 900; d += 10 {
			around = append(around, Interferer{Distance: d, Power: air.Law.Power(d)})
		}
		around.ApplyBeta(300, air.Tolerable(reference), false)
		return air.FromReference(l, reference, 300, around)
	}
	same, shorter := radius(reference), radius(Link{Length: 100, SetPoint: 0.9})
	longer, stricter := radius(Link{Length: 130, SetPoint: 0.9}), radius(Link{Length: 120, SetPoint: 0.93})
	if same != 300 || shorter >= same || longer <= same || stricter <= same {
		t.Errorf("a like link gets %g m, a shorter %g, a longer %g and a stricter %g", same, shorter, longer, stricter)
	}
}

// The errata give the loop's limit of stability as a true slope of 1.55 times the assumed.
func TestTheControllerSettlesThoughItsModelIsWrong(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		setPoint, steepness := rapid.Float64Range(0.7, 0.97).Draw(t, "set point"), rapid.Float64Range(0.5, 1.5).Draw(t, "true slope")
		excess := unit.DB(rapid.Float64Range(-10, 10).Draw(t, "excess interference"))
		var c Controller
		var delivery float64
		for range 60 {
			delivery = air.Model.Delivery(air.Model.SINR(setPoint) / (excess * unit.DB(steepness)).Ratio())
			excess += c.Step(air.Model, delivery, setPoint)
		}
		if math.Abs(delivery-setPoint) > 0.002 {
			t.Fatalf("delivery is %g", delivery)
		}
	})
}
