package cps_test

import (
	"encoding/json"
	"errors"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/wire"
)

// FuzzHear puts any sections behind a header that passes, which chance would not
// find. Whatever a node makes of them, what it then says must be sound.
func FuzzHear(f *testing.F) {
	seeds := newFleet(f)
	add := func(spoil func(*forgery)) {
		g, other := seeds.forge(madeUp, nearby), seeds.forge(madeUp+1, nearby)
		spoil(g)
		spoil(other)
		g.relayed = other.envelope().Append(nil)
		g.sections = wire.AppendSection(nil, wire.KindEvidence, wire.Evidence{Requirement: g.record.Requirement, Lost: 1, Expected: 2, Radius: 300}.Append(nil))
		g.sections = wire.AppendSection(g.sections, wire.KindRequests, wire.Request{Sender: address(1), Radius: 400}.Append(nil))
		for flags := range byte(4) {
			f.Add(g.bytes()[wire.HeaderBytes:], flags&1 != 0, flags&2 != 0)
		}
	}
	add(func(g *forgery) { g.claim(30, true) })
	add((*forgery).widen)
	for _, additions := range []wire.Additions{
		{Access: wire.Open, Load: 0.01}, {Access: wire.Following, Parts: 1},
		{Access: wire.Crowded, Load: 1, Parts: 57}, {Access: wire.Always, CountLag: wire.MaxCountLag, Parts: wire.MaxParts},
	} {
		add(func(g *forgery) {
			g.claim(30, false)
			g.record.Additions, g.record.Claims[0].Rank = additions, 1
		})
	}
	for _, spoil := range absurdRecords {
		add(spoil)
	}

	f.Fuzz(func(t *testing.T, sections []byte, onama, onTop bool) {
		fleet := newFleet(t)
		fleet.onOverlap = func(_, _ *car) {}
		election, place := cps.Claims, nearby
		if onama {
			election = cps.ONAMA
		}
		if onTop {
			place.X = 0
		}
		c, neighbour := fleet.add(0, elect(election)), fleet.add(20)
		fleet.run(400 * time.Millisecond)
		for range 2 {
			g := fleet.forge(madeUp, place)
			for _, beacon := range [][]byte{sections, append(g.header.Append(nil), sections...)} {
				var reason cps.Rejection
				if err := fleet.tell(c, g.from, beacon); err != nil && (!errors.As(err, &reason) || !slices.Contains(cps.Rejections(), reason)) {
					t.Fatalf("an error with no name: %v", err)
				}
			}
			fleet.nextBeacon(c)
			fleet.run(10 * time.Millisecond)
		}
		c.Slots()
		if _, err := json.Marshal([]any{c.Status(), c.Neighbors(), c.Links(), c.Region(), c.Strangers()}); err != nil {
			t.Errorf("its state is not finite: %v", err)
		}
		if counts := neighbour.Status().Rejected; counts[cps.Absurd]+counts[cps.Malformed] > 0 {
			t.Errorf("it passes nonsense on: %v", counts)
		}
	})
}
