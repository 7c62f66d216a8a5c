package ground

import (
	"testing"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/plane"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// A scene is a node at (100, 0), in a grid of streets 200 m apart.
type scene struct {
	Ground
	Situation
	others []*table.Vehicle
}

func newScene() *scene {
	p, cal := plane.At(49.59, 11), calendar.New(2500*time.Microsecond, false)
	return &scene{Situation: Situation{Own: motion.State{At: 1e18, Pos: motion.Vec{X: 100}}, Plane: &p, Calendar: &cal, Range: 150, Radius: 300}}
}

// blocks gives the node a map of the blocks, moved by so much.
func (s *scene) blocks(by motion.Vec) *scene {
	m := new(Map)
	for i := range 36 {
		corner := motion.Vec{X: float64(200*(i%6) - 588), Y: float64(200*(i/6) - 588)}.Add(by)
		m.Add(4, func(k int) (lat, lon unit.Degrees) {
			return s.Plane.Position(corner.Add([]motion.Vec{{}, {X: 176}, {X: 176, Y: 176}, {Y: 176}}[k]))
		})
	}
	s.SetMap(m)
	return s
}

func (s *scene) add(x, y, east, north float64) *table.Vehicle {
	v := &table.Vehicle{ID: table.ID(len(s.others) + 1), Near: new(table.Near), RelVel: motion.Vec{X: east, Y: north}}
	v.Reported, v.Vel, v.Requirement.Range = motion.State{Pos: motion.Vec{X: x, Y: y}, Vel: v.RelVel}, v.RelVel, 150
	v.Offset = v.Reported.Pos.Sub(s.Own.Pos)
	v.Distance, s.others = unit.Metres(v.Offset.Len()), append(s.others, v)
	return v
}

func (s *scene) look(seconds int) {
	for range seconds {
		s.Own.At = s.Own.At.Add(time.Second)
		s.Look(s.Situation, s.others)
	}
}

func (s *scene) parted(v *table.Vehicle) bool { return v.Parted(s.Own.At) }

// silence has a vehicle's records come by relay, and none of its frames.
func silence(v *table.Vehicle) {
	for _, sent := range []uint16{0, 20} {
		v.Near.Link.Mark(unit.Instant(sent)*1e8, v.Offset, &wire.Record{Sent: sent, Requirement: v.Requirement}, 0)
	}
}

func TestConflictIsAboutTheReceivers(t *testing.T) {
	s := newScene().blocks(motion.Vec{})
	ahead, parallel, round := s.add(350, 0, 0, 0), s.add(100, 200, 0, 0), s.add(200, 120, 0, 0)
	if s.look(1); s.parted(ahead) || !s.parted(parallel) || !s.parted(round) || s.Source() != Mapped {
		t.Errorf("with an empty crossing: parted are %v in sight, %v on the next street, and %v round the corner", s.parted(ahead), s.parted(parallel), s.parted(round))
	}
	s.add(200, -40, 0, 10)
	if s.look(1); s.parted(round) || !s.parted(parallel) {
		t.Errorf("with a car about to cross: parted are %v round the corner, and %v on the next street", s.parted(round), s.parted(parallel))
	}
}

func TestACornerIsForeseen(t *testing.T) {
	s := newScene().blocks(motion.Vec{})
	coming, leaving := s.add(200, 75, 0, -14), s.add(200, 75, 0, 14)
	if s.look(1); coming.Detour == 0 || coming.Sight < 2 || coming.Sight > 5 || leaving.Sight < 100 {
		t.Errorf("they are in sight after %g s and %g s", coming.Sight, leaving.Sight)
	}
}

func TestWallsAreBelievedInOnlyWhileTwoNearVehiclesAreUnheard(t *testing.T) {
	s := newScene()
	ahead, parallel, a, b := s.add(250, 0, -14, 0), s.add(100, 200, 0, 0), s.add(200, 100, 0, 0), s.add(0, 100, 0, 0)
	s.add(150, 0, 14, 0)
	silence(a)
	if s.look(3); s.Source() != None || s.grid != nil || s.parted(parallel) {
		t.Fatal("one unheard vehicle brings walls")
	}
	silence(b)
	if s.look(2); s.Source() != Learnt || !s.parted(parallel) || s.parted(ahead) {
		t.Fatalf("with two, the source is %v, and parted are %v on the next street and %v ahead", s.Source(), s.parted(parallel), s.parted(ahead))
	}
	a.Near, b.Near = nil, nil
	if s.look(61); s.Source() != None || s.parted(parallel) {
		t.Error("the walls outlast their evidence")
	}
}

func TestWhatIsMeasuredHasTheLastWord(t *testing.T) {
	s := newScene().blocks(motion.Vec{})
	heard, other := s.add(100, 200, 0, 0), s.add(100, -200, 0, 0)
	s.look(1)
	s.TakeClearPath(heard.Reported.Pos, s.Own.Pos)
	if s.look(1); s.parted(heard) || !s.parted(other) {
		t.Error("a beacon in full strength must open its own path, and no other")
	}
	s.Strained = true
	if s.look(10); s.parted(other) {
		t.Error("it trusts the walls though its links fail")
	}
}

func TestAMapOfAnotherTownIsSetAside(t *testing.T) {
	for by, wrong := range map[motion.Vec]bool{{}: false, {X: 7, Y: 7}: false, {X: 90, Y: 90}: true, {Y: 50_000}: true} {
		s := newScene().blocks(by)
		for i := range 10 {
			s.add(30*float64(i), 0, 10, 0)
		}
		if s.look(5); s.WrongMap() != wrong || (s.Source() == Mapped) == wrong {
			t.Errorf("moved by %v, it is wrong: %v, and the source is %v", by, s.WrongMap(), s.Source())
		}
	}
}

func TestWhatWasLearntStaysWhereItWasAsTheNodeDrivesOn(t *testing.T) {
	s := newScene().blocks(motion.Vec{})
	s.look(1)
	from, to, shift := motion.Vec{X: 100}, motion.Vec{X: 100, Y: 200}, motion.Vec{X: -333.3, Y: 17}
	s.TakeClearPath(from, to)
	s.Own.Pos.X += 2 * moveAfter
	s.look(1)
	if s.Shift(shift); s.Blocked(from.Add(shift), to.Add(shift)) || !s.Blocked(from.Add(shift), motion.Vec{X: 100, Y: -200}.Add(shift)) {
		t.Error("the open path or the wall has moved")
	}
}
