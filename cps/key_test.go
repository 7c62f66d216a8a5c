package cps_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
)

const (
	oldKey = "the key of last year"
	newKey = "the key of this year"
)

func (f *fleet) setKeys(c *car, keys ...string) {
	f.t.Helper()
	c.keys = keys
	var raw [][]byte
	for _, key := range keys {
		raw = append(raw, []byte(key))
	}
	if err := c.SetKeys(raw); err != nil {
		f.t.Fatalf("%v", err)
	}
}

func keyedColumn(t reporter, cars int) *fleet {
	f := newFleet(t)
	for _, c := range f.column(cars) {
		f.setKeys(c, oldKey)
	}
	f.allowOverlap(func() { f.run(3 * time.Second) })
	return f
}

func TestNoChangedBitOrSenderPassesTheKey(t *testing.T) {
	f := keyedColumn(t, 2)
	sender, c := f.cars[0], f.cars[1]
	c.deaf = true
	beacon := f.nextBeacon(sender)
	for bit := 8; bit < 8*len(beacon); bit++ { // the first byte is the version
		changed := slices.Clone(beacon)
		changed[bit/8] ^= 1 << (bit % 8)
		if err := f.tell(c, sender.cfg.Address, changed); !errors.Is(err, cps.Unauthenticated) && !errors.Is(err, cps.Malformed) {
			t.Errorf("with bit %d changed: %v", bit, err)
		}
	}
	if err := f.tell(c, address(madeUp), beacon); !errors.Is(err, cps.Unauthenticated) {
		t.Errorf("from another address: %v", err)
	}
	if err := f.tell(c, sender.cfg.Address, beacon); err != nil {
		t.Errorf("unchanged: %v", err)
	}
}

func TestForgeriesSilenceAFleetOnlyIfItHasNoKey(t *testing.T) {
	for name, forge := range map[string]func(f *fleet, i int) *forgery{
		"claims": func(f *fleet, i int) *forgery {
			g := f.forge(madeUp+i, nearby)
			g.claim(760, false)
			return g
		},
		"clocks": func(f *fleet, i int) *forgery {
			g := f.forge(madeUp+i, nearby)
			g.header.At = g.header.At.Add(time.Hour)
			return g
		},
		"addresses": func(f *fleet, i int) *forgery {
			g := f.forge(1+i%2, nearby)
			g.header.Nonce = 0
			return g
		},
	} {
		withAndWithoutKey(t, name, 2, func(t *testing.T, f *fleet) {
			c := f.cars[0]
			for i := range 200 {
				if i == 120 {
					c.sent = 0
				}
				f.broadcast(forge(f, i%5))
				f.run(50 * time.Millisecond)
			}
			if keyed := c.Status().Rejected[cps.Unauthenticated] == 200; keyed != (c.sent >= 39) {
				t.Errorf("it sent %d frames of 40, with counts %v", c.sent, c.Status().Rejected)
			}
		})
	}
}

func TestAReplayIsRejected(t *testing.T) {
	f := keyedColumn(t, 3)
	sender, heard, missed := f.cars[0], f.cars[1], f.cars[2]
	missed.deaf = true
	beacon := f.nextBeacon(sender)
	sender.off = true
	replay := func(c *car, when string) {
		t.Helper()
		if err := f.tell(c, sender.cfg.Address, beacon); !errors.Is(err, cps.Replayed) {
			t.Errorf("%s: %v", when, err)
		}
	}
	replay(heard, "at once")
	f.run(110 * time.Millisecond)
	replay(missed, "to a node that missed it")
	missed.deaf = false
	f.run(10 * time.Second)
	replay(heard, "after its sender is forgotten")
	f.restart(heard)
	f.run(time.Second)
	replay(heard, "after a restart")
	f.unheardOf(heard, sender.cfg.Address)
}

// The recording holds a majority, and their word that a clock was ahead.
func TestARecordingOfAFleetOutvotesNobody(t *testing.T) {
	f := keyedColumn(t, 4)
	c, tape := f.cars[3], map[time.Duration][]frame{}
	f.onBeacon = func(from *car, payload []byte) {
		if from != c {
			tape[f.now] = append(tape[f.now], frame{from: from, beacon: slices.Clone(payload)})
		}
	}
	const length = 20 * time.Second
	c.ahead = time.Second
	f.allowOverlap(func() { f.run(length / 2) })
	c.ahead = 0
	f.run(length / 2)
	f.onBeacon = nil
	for _, other := range f.cars[:3] {
		other.off = true
	}
	before := c.sent
	for range length / slotTime {
		for _, fr := range tape[f.now-length] {
			if err := f.tell(c, fr.from.cfg.Address, fr.beacon); !errors.Is(err, cps.Replayed) {
				t.Fatalf("at %v: %v", f.now, err)
			}
		}
		f.step()
	}
	if s := c.Status(); c.sent-before < 199 || s.Known > 0 || s.Rejected[cps.Replayed] < 200 {
		t.Errorf("it sent %d frames of 200, and says %+v", c.sent-before, s)
	}
}

func TestAFleetChangesItsKeyCarByCarWithoutAStop(t *testing.T) {
	f := keyedColumn(t, 4)
	for _, stage := range [][]string{{oldKey, newKey}, {newKey, oldKey}, {newKey}} {
		for _, c := range f.cars {
			f.setKeys(c, stage...)
			f.carryOn(2*time.Second, f.cars...)
		}
	}
	for _, c := range f.cars {
		if s := c.Status(); len(s.Rejected) > 0 || s.Known != 3 {
			t.Errorf("%v says %+v", c.cfg.Address, s)
		}
	}
	stale, keyless := f.add(500), f.add(520)
	f.setKeys(stale, oldKey)
	f.allowOverlap(func() { f.run(time.Second) })
	f.explains(f.cars[0], stale.cfg.Address, cps.Unauthenticated, "its key is none of ours")
	f.explains(f.cars[0], keyless.cfg.Address, cps.Unauthenticated, "it has no key")
	if known := keyless.Status().Known; known != 5 {
		t.Errorf("a node with no key reads %d sealed neighbours of 5", known)
	}
}

func TestABadKeyIsRefusedUnshownAndTheOldOneStays(t *testing.T) {
	f := keyedColumn(t, 2)
	c := f.cars[0]
	if err := c.SetKeys([][]byte{[]byte("hunter2")}); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("a short key: %v", err)
	}
	g := f.forge(madeUp, nearby)
	if err := f.tell(c, g.from, g.bytes()); !errors.Is(err, cps.Unauthenticated) {
		t.Errorf("a forgery afterwards: %v", err)
	}
	f.carryOn(2*time.Second, f.cars...)
}
