package cps_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"regexp"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/wire"
)

func TestABeaconWithAdditionsIsScheduledWithAndItsRecordRelayedWhole(t *testing.T) {
	f, c := loneCar(t)
	g := f.forge(madeUp, nearby)
	g.claim(10, false)
	g.extension, g.sections = []byte("a later field"), wire.AppendSection(nil, 200, []byte("a later section"))
	beacon := g.bytes()
	beacon[1] |= 0xf0 // later flags
	if err := f.tell(c, g.from, beacon); err != nil {
		t.Fatal(err)
	}
	if n, _ := c.knows(g.from); n.SlotsHeld != 5 || !n.Conflict {
		t.Errorf("it is listed as %+v", n)
	}
	if relayed := f.recordsIn(f.nextBeacon(c))[g.from]; !bytes.Equal(relayed.Body, g.envelope().Body) {
		t.Errorf("it is relayed as %q", relayed.Body)
	}
}

func TestALaterVersionIsNamedAndDisturbsNothing(t *testing.T) {
	f, c := loneCar(t)
	for range 10 {
		if err := f.tell(c, address(madeUp), []byte{cps.BeaconVersion + 1, 0xff}); !errors.Is(err, cps.OtherVersion) {
			t.Fatal(err)
		}
		f.run(200 * time.Millisecond)
	}
	f.explains(c, address(madeUp), cps.OtherVersion, "version 2, ours of version 1")
	f.carryOn(2*time.Second, c)
	if f.run(15 * time.Second); len(c.Strangers()) > 0 {
		t.Errorf("it is never forgotten: %+v", c.Strangers())
	}
}

func TestANodeTakesTheBeaconInTheManual(t *testing.T) {
	page, err := os.ReadFile("../docs/beacons.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := bytes.Cut(page, []byte("\n## An example\n"))
	digits := slices.Concat(regexp.MustCompile(`(?m)^(?:[0-9a-f]{2,} )+`).FindAll(example, -1)...)
	beacon, err := hex.AppendDecode(nil, bytes.ReplaceAll(digits, []byte(" "), nil))
	if err != nil {
		t.Fatal(err)
	}
	f := newFleet(t)
	c := f.add(-100)
	f.setKeys(c, "an example, not a key")
	f.run(50 * time.Millisecond)
	if err := f.tell(c, address(0x0a), beacon); err != nil {
		t.Fatal(err)
	}
	relayed, _ := c.knows(address(0x0b))
	sender, _ := c.knows(address(0x0a))
	if s := c.Status(); len(s.Rejected) > 0 || sender.SlotsHeld != 1.5 || int(sender.Distance+0.5) != 100 || relayed.Election != cps.ONAMA || relayed.Direct {
		t.Errorf("it lists %+v, and says %+v", c.Neighbors(), s)
	}
}
