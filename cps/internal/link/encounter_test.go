package link

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps/internal/motion"
)

var (
	oncoming = EncounterOf(motion.Vec{X: 140, Y: 10}, motion.Vec{X: -60}, 150)
	grazing  = EncounterOf(motion.Vec{X: 100, Y: 143}, motion.Vec{X: -20}, 150)
	abreast  = EncounterOf(motion.Vec{X: 147}, motion.Vec{}, 150)
)

func TestOnlyALinkThatStaysAtTheEdgeIsWidened(t *testing.T) {
	if a, b, c := oncoming.Widening(1), grazing.Widening(1), abreast.Widening(1); a != 1 || b != 1+edgeWidening || c != b {
		t.Errorf("the factors are %g for an oncoming vehicle, %g for a grazing and %g for a steady one", a, b, c)
	}
}

func TestAPassingLinkHasTheSameStayAllAlongItsWay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		aside, closing := rapid.Float64Range(0, 149).Draw(t, "aside"), motion.Vec{X: rapid.Float64Range(15, 80).Draw(t, "speed")}
		early := EncounterOf(motion.Vec{X: -200, Y: aside}, closing, 150)
		late := EncounterOf(motion.Vec{X: rapid.Float64Range(-15, 15).Draw(t, "along"), Y: aside}, closing, 150)
		if math.Abs(early.Seconds-late.Seconds) > 1e-6 || math.Abs(early.Edge-late.Edge) > 1e-6 {
			t.Fatalf("it is %+v from afar, and %+v in range", early, late)
		}
	})
}

func TestCautionGrowsWithTheShareOfEdgeLinks(t *testing.T) {
	caution := func(edge int, hz float64) float64 {
		var m EdgeShare
		for range 60 {
			m.Round(time.Second)
			for range 30 {
				m.Add(oncoming, 10)
			}
			for range edge {
				m.Add(grazing, hz)
			}
		}
		return m.LossFactor()
	}
	none, some, many, mute := caution(0, 10), caution(3, 10), caution(30, 10), caution(30, 1)
	if none != 1 || some >= 1 || some <= many || many != minLossFactor || mute != none {
		t.Errorf("it is %g with none, %g with some, %g with many, and %g if those have too few frames to judge", none, some, many, mute)
	}
}
