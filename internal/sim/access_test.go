package sim_test

import (
	"testing"

	"cpsd/internal/sim"
)

func TestAFreeRoadThatRunsIntoAQueueComesToNoHarm(t *testing.T) {
	scenario(t)
	// The queue takes the last 600 m.
	r := simulate(t, "--road border --road-length 1800 --load bsm --places --warmup 7s --duration 12s", sim.Options{})
	for _, p := range r.Places {
		t.Logf("%+v", p)
		if p.FarFrames >= 200 && p.FarPDR < 0.9 {
			t.Errorf("at %g m the last 25 m of the range have a ratio of %g", p.XM, p.FarPDR)
		}
	}
	if free, queue := r.Places[1], r.Places[7]; free.DelayMS > 5 || queue.DelayMS < 5 {
		t.Errorf("frames take %g ms on the free road and %g ms in the queue: want only the queue in slots", free.DelayMS, queue.DelayMS)
	}
	// A vehicle drives through the border once, in well over a minute.
	if t.Logf("%g switches a minute", r.Core.SwitchesPerMinute); r.Core.SwitchesPerMinute > 2 {
		t.Error("want 2 at most")
	}
}

func TestThePromiseIsBackWithin3sOfATenfoldLoad(t *testing.T) {
	scenario(t)
	const up, down = 8, 16 // seconds
	r := simulate(t, "--road-length 1500 --load mixed --load-at 0s=0.1,8s=1,16s=0.1 --interval 1s --warmup 6s --duration 34s", sim.Options{})
	for second := 6; second < len(r.Series); second++ {
		ratio, inSlots := r.Series[second].WorstBin, r.Core.Series[second].SlotsShare
		t.Logf("from %d s: worst_bin %.3f, and %.2f in slots", second, ratio, inSlots)
		if ratio < 0.9 && (second < up || second >= up+3) {
			t.Error("want the target kept")
		}
	}
	if before, during, after := r.Core.Series[up-1], r.Core.Series[down-1], r.Core.Series[33]; before.SlotsShare > 0.1 || during.SlotsShare < 0.5 || after.SlotsShare > 0.1 {
		t.Error("want slots under the whole load, and only then")
	}
	// Into slots and out again is two, and a newcomer may add one.
	if switches := r.Core.SwitchesPerMinute * r.Seconds / 60; switches > 3 {
		t.Errorf("the mean vehicle switched %.1f times, want 3 at most", switches)
	}
}
