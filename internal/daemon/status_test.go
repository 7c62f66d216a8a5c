package daemon

import (
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/daemon/plan"
	"cpsd/tdma"
)

func TestReadingTheStatusChangesNothing(t *testing.T) {
	r := newFixture(t, 1, bySystemClock).wire()
	now := time.Now().Add(-time.Minute) // so that the outage below is a long one
	r.review(now)
	r.plan(now)
	r.planner.Offer(geoFrame(ether.Broadcast, r.radio.address, 100), plan.Class{}, now)
	node := r.core.Node
	expect := func(when, reason string, queued uint64, restarted bool) {
		t.Helper()
		_, _, _, _ = r.Status(), r.Neighbors(), r.Links(), r.Slots()
		if s := r.Status(); s.State != control.Silent || s.Reason != reason || s.Frames.Queued != queued || (r.core.Node != node) != restarted {
			t.Errorf("%s it is %s (%s) with %d frames queued, and the core has restarted: %t", when, s.State, s.Reason, s.Frames.Queued, r.core.Node != node)
		}
	}

	r.fakeHost.clock.Store(&tdma.KernelClock{Error: time.Second})
	expect("before a review has seen the bad clock", "discovering", 1, false)
	r.review(now)
	expect("after that review", "clock_error", 0, false)

	r.fakeHost.clock.Store(&tdma.KernelClock{})
	expect("before a review has seen the good clock", "clock_error", 0, false)
	r.review(time.Now())
	expect("after that review", "discovering", 0, true)
}

func TestReloadMovesAFixedNode(t *testing.T) {
	r := newFixture(t, 1).wire()
	next := r.cfg
	next.Position.Fixed = &cps.Position{Lat: 49, Lon: 12}
	if _, _, err := r.applySettings(next, nil); err != nil {
		t.Fatal(err)
	}
	r.plan(time.Now())
	if at := r.core.Status().Position; at.Lat < 48.99 || at.Lon < 11.99 {
		t.Errorf("the node is at %v", at)
	}
}
