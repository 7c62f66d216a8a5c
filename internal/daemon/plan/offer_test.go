package plan

import (
	"testing"
	"time"

	"cpsd/internal/daemon/ether"
	"cpsd/tdma"
	"cpsd/unit"
)

// flood has an application mark all its frames urgent, 200 a second, on a gate that has no slot.
// It returns the times at which frames were written.
func flood(t *testing.T, orders Orders, span time.Duration) (s *scene, writes []time.Duration) {
	t.Helper()
	s = newScene(t)
	start := s.now
	gate := tdma.NewSteppedGate(tdma.GateConfig{Limits: tdma.Limits{Length: 8, Age: time.Second}}, func() unit.Instant { return unit.InstantOf(s.now) })
	s.planner.Gate = gate
	s.planner.Apply(orders)
	frame := append(ether.AppendBroadcast(nil, s.planner.Core.Address, 0x8947), make([]byte, 400)...)
	for ; s.now.Sub(start) < span; s.now = s.now.Add(100 * time.Microsecond) {
		if s.planner.planned = s.now; s.now.Sub(start)%(5*time.Millisecond) == 0 {
			s.planner.Offer(frame, Class{Urgent: true}, s.now)
		}
		gate.Step(func(f tdma.Frame) {
			if writes = append(writes, s.now.Sub(start)); !f.Broadcast || len(f.Bytes) != len(frame) {
				t.Fatalf("a copy has %d bytes, and is a broadcast: %t", len(f.Bytes), f.Broadcast)
			}
		})
	}
	return s, writes
}

func TestAnApplicationThatMarksEverythingUrgentMeetsTheLimit(t *testing.T) {
	const span = 10 * time.Second
	s, writes := flood(t, Orders{}, span)
	allowed := uint64(UrgentBurst + span/urgentInterval - 1)
	if c := s.planner.Counts(); c.Urgent != allowed || c.OverLimit != 2000-allowed || uint64(len(writes)) != 3*allowed {
		t.Errorf("%d frames went outside slots, want %d; the counts are %+v", len(writes), 3*allowed, c)
	}
	// After the burst, the copies of one frame follow each other.
	gaps := map[time.Duration]bool{}
	for i := 3 * UrgentBurst; i+2 < len(writes); i += 3 {
		for _, gap := range []time.Duration{writes[i+1] - writes[i], writes[i+2] - writes[i+1]} {
			if gaps[gap] = true; (gap - repeatGap).Abs() > repeatJitter+100*time.Microsecond {
				t.Errorf("two copies are %v apart", gap)
			}
		}
	}
	if len(gaps) < 10 {
		t.Errorf("the gaps hardly vary: %v", gaps)
	}
}

func TestUrgentFramesObeyTheOrders(t *testing.T) {
	for _, orders := range []Orders{{Mute: true}, {Discard: true}, {UrgentWaits: true}} {
		if _, writes := flood(t, orders, time.Second); len(writes) > 0 {
			t.Errorf("under %+v, %d frames went outside slots", orders, len(writes))
		}
	}
	if s, writes := flood(t, Orders{Mute: true, Discard: true, UrgentPasses: true}, time.Second); len(writes) != 3*(UrgentBurst+1) {
		t.Errorf("where they pass, %d frames went; the counts are %+v", len(writes), s.planner.Counts())
	}
}
