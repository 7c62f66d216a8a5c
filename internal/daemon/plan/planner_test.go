package plan

import (
	"errors"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/tdma"
	"cpsd/unit"
)

// A scene is a planner at a fixed position, in a time that is the test's own. It is the gate and the radio too.
type scene struct {
	planner          Planner
	now              time.Time
	granted          []tdma.Window
	queued           []tdma.Frame
	beacons, revokes int
	offAir           bool
}

func (s *scene) Grant(w tdma.Window)                            { s.granted = append(s.granted, w) }
func (s *scene) Plan(tdma.Frame, tdma.Window)                   { s.beacons++ }
func (s *scene) Commit()                                        {}
func (s *scene) Revoke()                                        { s.revokes++ }
func (s *scene) Enqueue(f tdma.Frame)                           { s.queued = append(s.queued, f) }
func (s *scene) SetUrgentWaits(bool)                            {}
func (s *scene) Repeat(tdma.Frame, [tdma.Repeats]time.Duration) {}
func (s *scene) Flush()                                         { s.queued = nil }
func (s *scene) SetOpen(bool)                                   {}
func (s *scene) Progress() tdma.Progress                        { return tdma.Progress{} }

func (s *scene) Encode(buf, frame []byte) ([]byte, int, error) {
	if s.offAir {
		return nil, 0, errors.New("off the air")
	}
	return append(buf, frame...), 0, nil
}

func newScene(t *testing.T) *scene {
	t.Helper()
	cfg, core := cps.DefaultConfig(), &Core{Fixed: &cps.Position{Lat: 48, Lon: 11}}
	cfg.Address, cfg.Seed = cps.Address{2, 0, 0, 0, 0, 1}, 1
	if err := core.Restart(cfg, nil); err != nil {
		t.Fatal(err)
	}
	s := &scene{now: time.Unix(1_750_000_000, 0)}
	s.planner = Planner{Core: core, Gate: s, DataRadio: s, BeaconRadio: s, Timing: tdma.Timing{Slot: cfg.Slot, Width: cfg.Width, Rate: cfg.Rate}, MTU: 1500}
	return s
}

// step plans after a pause, and offers a frame.
func (s *scene) step(pause time.Duration) (stall time.Duration) {
	s.now = s.now.Add(pause)
	stall = s.planner.Plan(s.now)
	frame := ether.AppendBeacon(nil, s.planner.Core.Address, make([]byte, 100))
	frame[ether.HeaderBytes-1]++ // any other type
	s.planner.Offer(frame, Class{}, s.now)
	return stall
}

func (s *scene) run(span time.Duration) {
	for range span / Interval {
		s.step(Interval)
	}
}

func TestSlotsAreGrantedInOrderAndWithinTheHorizon(t *testing.T) {
	s := newScene(t)
	var end unit.Instant
	for range 8 * time.Second / Interval {
		s.granted = nil
		s.step(Interval)
		for _, w := range s.granted {
			if ahead := w.Start.Sub(unit.InstantOf(s.now)); w.Start < end || ahead <= 0 || ahead > horizon {
				t.Fatalf("a slot is granted %v ahead, and %v after the last", ahead, w.Start.Sub(end))
			}
			end = w.End
		}
	}
	if end == 0 || s.beacons == 0 || !s.queued[0].Broadcast {
		t.Errorf("the last grant ends at %v, with %d beacons; the first frame is a broadcast: %t", end, s.beacons, s.queued[0].Broadcast)
	}
}

func TestOrdersSilenceThePlanner(t *testing.T) {
	s := newScene(t)
	s.run(8 * time.Second)
	s.granted, s.beacons = nil, 0
	for range 2 {
		s.planner.Apply(Orders{Mute: true, Discard: true})
		s.run(time.Second)
	}
	if c := s.planner.Counts(); len(s.granted)+s.beacons+len(s.queued) > 0 || s.revokes != 1 || c.Discarded != 100 {
		t.Errorf("%d grants, %d beacons, %d frames and %d revokes, with the counts %+v", len(s.granted), s.beacons, len(s.queued), s.revokes, c)
	}
}

func TestFramesThatWaitedOutAStallAreDropped(t *testing.T) {
	s := newScene(t)
	stalls := [...]time.Duration{s.step(0), s.step(stallTime), s.step(time.Second), s.step(catchUp - 1), s.step(1)}
	if c := s.planner.Counts(); stalls != [5]time.Duration{2: time.Second} || c.Stale != 2 || len(s.queued) != 3 {
		t.Errorf("the stalls are %v, %d frames are queued, and the counts are %+v", stalls, len(s.queued), c)
	}
}

func TestARadioOffTheAirGetsNoSlot(t *testing.T) {
	s := newScene(t)
	s.offAir = true
	s.run(8 * time.Second)
	if c := s.planner.Counts(); c.RadioDown != 400 || c.BeaconsLost == 0 || len(s.granted) > 0 {
		t.Errorf("%d slots are granted, and the counts are %+v", len(s.granted), c)
	}
}

func TestCountsOutlastARestart(t *testing.T) {
	core := newScene(t).planner.Core
	for range 2 {
		_ = core.Hear(cps.Reception{From: cps.Address{2}}, nil)
		if err := core.Restart(cps.DefaultConfig(), nil); err != nil {
			t.Fatal(err)
		}
	}
	if rejected := core.Status().Rejected; rejected[cps.Malformed] != 2 {
		t.Errorf("the rejections are %v", rejected)
	}
}

func TestAfterAMuteABeaconComesBeforeTheFirstSlot(t *testing.T) {
	s := newScene(t)
	s.run(4 * time.Second)
	s.planner.Apply(Orders{Mute: true})
	s.run(8 * time.Second)
	s.planner.Apply(Orders{})
	for s.granted, s.beacons = nil, 0; s.beacons == 0; s.step(Interval) {
		if len(s.granted) > 0 {
			t.Fatal("a slot is granted that no beacon has announced")
		}
	}
	if s.run(2 * time.Second); len(s.granted) == 0 {
		t.Error("it gets no slot again")
	}
}

func (s *scene) SetTiming(_, _ time.Duration) {}
