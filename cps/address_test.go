package cps_test

import (
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/wire"
)

func (c *car) setAddress(a cps.Address) {
	c.cfg.Address = a
	c.SetAddress(a)
}

func TestANodeCarriesOnUnderANewAddress(t *testing.T) {
	withAndWithoutKey(t, "in a column", 4, func(t *testing.T, f *fleet) {
		c, neighbour := f.cars[0], f.cars[1]
		f.allowOverlap(func() { f.run(5 * time.Second) })
		// A tie with its own former record would go either way, so try many. Some come back.
		for _, number := range []int{101, 102, 101, 103, 1, 104, 105, 106} {
			former := c.cfg.Address
			c.setAddress(address(number))
			if _, knows := c.knows(neighbour.cfg.Address); !knows {
				t.Fatal("it forgot its neighbour")
			}
			for end := f.now + 2*time.Second; f.now < end; {
				f.await(200*time.Millisecond-(f.now-c.sentAt), "the next frame", func(sent int) func() bool {
					return func() bool { return c.sent > sent }
				}(c.sent))
				if _, knows := c.knows(former); knows || c.Status().AddressShared {
					t.Fatalf("it takes its former self for another: %+v", c.Status())
				}
			}
			f.lossless(c, neighbour)
			f.lossless(neighbour, c)
		}
	})
}

func TestNoNumberInABeaconOutlastsItsAddress(t *testing.T) {
	f := newFleet(t)
	c, cal := f.column(2)[0], calendar.New(f.cfg.Slot, false)
	type said struct {
		wire.Header
		wire.Record
		from cps.Address
	}
	var last said
	f.onBeacon = func(from *car, payload []byte) {
		if from != c {
			return
		}
		var e wire.Envelope
		last = said{}
		last.Header, _ = wire.ParseHeader(payload)
		sections, _ := wire.ParseSections(payload[wire.HeaderBytes:])
		if _, err := e.Parse(sections.Records); err != nil || last.Parse(e.Body, cal.Cycle) != nil {
			t.Fatalf("the beacon %x cannot be read", payload)
		}
		last.from = e.Address
	}
	f.allowOverlap(func() { f.run(3 * time.Second) })
	const changes = 40
	var epochs, counts, turns int
	for i := range changes {
		f.await(time.Second, "a beacon", func(n int) func() bool { return func() bool { return c.beacons > n } }(c.beacons))
		old := last
		c.setAddress(address(100 + i))
		f.await(100*time.Millisecond, "a beacon under the new address", func() bool { return last.from == c.cfg.Address })
		if last.Nonce == old.Nonce {
			t.Fatal("the nonce is the same")
		}
		if last.Epoch == old.Epoch {
			epochs++
		}
		if last.Sent-old.Sent < 256 {
			counts++
		}
		if announced, _ := cal.Locate(cal.FirstTurn(old.At.Slot(cal.Slot)) + calendar.Turn(old.Next)); announced == last.At.Slot(cal.Slot) {
			turns++
		}
	}
	// Chance alone gives each of the first two once in 256 changes.
	if epochs > 2 || counts > 2 || turns > 0 {
		t.Errorf("of %d changes, %d kept the epoch, %d the count and %d the turn", changes, epochs, counts, turns)
	}
}

func TestANewAddressEndsAYieldToATwin(t *testing.T) {
	f := newFleet(t)
	a := f.add(0)
	b := f.add(20, twinOf(a))
	f.allowOverlap(func() { f.run(5 * time.Second) })
	if a.Status().Silence != cps.DuplicateAddress {
		a = b
	}
	f.awaitSilence(0, a, cps.DuplicateAddress)
	a.setAddress(address(100))
	f.allowOverlap(func() { f.awaitData(time.Second, a) })
}
