// Beside runs this checkout's nodes beside a release's, on a channel that loses
// nothing, for TestNodesShareTheAirWithTheReleases. It prints a line for each group.
package main

import (
	"encoding/json"
	"log"
	"os"
	"time"

	"cpsd/cps"
	released "cpsd/released/cps"
	releasedunit "cpsd/released/unit"
	"cpsd/unit"
)

// A tally counts what happened once the group had settled.
type tally struct {
	Crowded, ShortBackoff bool
	// At the end: our nodes' ways of sending, the vehicles that some node does not know, and all that were rejected.
	Sending             map[cps.Sending]int
	Strangers, Rejected int
	// Released counts the slots that the release's nodes held, Grants ours, and Parts those of ours that were parts.
	Released, Grants, Parts int
	// Ours were open (AtOnce), held air in a slot of the release's (Clashes) or in one that it took
	// for free (Unseen), or could still be sending when its next slot's frame starts (Overhang).
	AtOnce, Clashes, Unseen, Overhang int
}

type group struct {
	tally
	ours   []*cps.Node
	theirs []*released.Node
}

const (
	slotTime          = 2500 * time.Microsecond
	settling, counted = 2400, 800 // slots
	// shortestWait is how long a best-effort frame waits at least, on an idle channel of 10 MHz.
	shortestWait = 110 * time.Microsecond
)

func main() {
	for _, t := range []tally{{}, {Crowded: true}, {Crowded: true, ShortBackoff: true}} {
		g := newGroup(t)
		first := unit.InstantOf(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)).Slot(slotTime)
		for slot := first; slot < first+settling+counted; slot++ {
			if g.step(slot); slot >= first+settling {
				g.count(slot)
			}
		}
		g.sumUp()
		check(json.NewEncoder(os.Stdout).Encode(g.tally))
	}
}

func address(kind, i int) [6]byte { return [6]byte{2, 0, 0, 0, byte(kind), byte(i)} }

func newGroup(t tally) *group {
	g, ours := &group{tally: t}, 3
	if t.Crowded {
		ours = 44
	}
	for i := range ours {
		cfg := cps.DefaultConfig()
		cfg.Address, cfg.Seed, cfg.Access, cfg.ShortBackoff = address(0, i), uint64(i), cps.AccessNeeded, t.ShortBackoff
		node, err := cps.NewNode(cfg)
		check(err)
		g.ours = append(g.ours, node)
	}
	for i := range 2 {
		cfg := released.DefaultConfig()
		cfg.Address, cfg.Seed = address(1, i), uint64(ours+i)
		node, err := released.NewNode(cfg)
		check(err)
		g.theirs = append(g.theirs, node)
	}
	return g
}

// step runs one slot. Ten times a second ours offer a short frame, and the release's a full one.
func (g *group) step(slot unit.Slot) {
	now := slot.Start(slotTime)
	for i, n := range g.ours {
		if slot%40 == 0 {
			n.Locate(cps.Fix{At: now, Position: cps.Position{Lat: 48 + unit.Degrees(i)/2e4, Lon: 11}, HasSpeed: true})
			n.Offered(now, 190)
		}
		if b, ok := n.Advance(slot); ok {
			g.broadcast(address(0, i), now.Add(b.Offset), b.Payload)
		}
	}
	for i, n := range g.theirs {
		if at := releasedunit.Instant(now); slot%40 == 0 {
			n.Locate(released.Fix{At: at, Position: released.Position{Lat: 48 + releasedunit.Degrees(i)/2e4, Lon: 11.0001}, HasSpeed: true})
			n.Offered(at, 1500)
		}
		if b, ok := n.Advance(releasedunit.Slot(slot)); ok {
			g.broadcast(address(1, i), now.Add(b.Offset), b.Payload)
		}
	}
}

// broadcast passes a beacon to all the others. Their statuses count what they reject.
func (g *group) broadcast(from [6]byte, at unit.Instant, payload []byte) {
	at = at.Add(200*time.Microsecond + time.Duration(len(payload)+36)*8*time.Microsecond/6) // its backoff and airtime
	for i, n := range g.ours {
		if address(0, i) != from {
			_ = n.Hear(cps.Reception{At: at, From: from}, payload)
		}
	}
	for i, n := range g.theirs {
		if address(1, i) != from {
			_ = n.Hear(released.Reception{At: releasedunit.Instant(at), From: from}, payload)
		}
	}
}

func (g *group) count(slot unit.Slot) {
	held := 0
	for _, n := range g.theirs {
		held += one(n.Holds())
	}
	g.Released += held
	first, uses := g.theirs[0].Slots()
	for _, n := range g.ours {
		g.AtOnce += one(n.Open())
		if grant, ok := n.Grant(); ok {
			g.Grants++
			g.Parts += one(grant.End-grant.Start < slotTime)
			g.Clashes += held
			g.Unseen += one(uses[slot-unit.Slot(first)] == released.SlotFree)
			g.Overhang += one(grant.End > slotTime+shortestWait)
		}
	}
}

func (g *group) sumUp() {
	others := len(g.ours) + len(g.theirs) - 1
	g.Sending = map[cps.Sending]int{}
	for _, n := range g.ours {
		s := n.Status()
		g.Sending[s.Sending]++
		g.Strangers, g.Rejected = g.Strangers+others-s.Known, g.Rejected+len(s.Rejected)
	}
	for _, n := range g.theirs {
		s := n.Status()
		g.Strangers, g.Rejected = g.Strangers+others-s.Known, g.Rejected+len(s.Rejected)
	}
}

func one(set bool) int {
	if set {
		return 1
	}
	return 0
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
