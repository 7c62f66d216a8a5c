package calendar

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

func draw(t *rapid.T) (Calendar, unit.Slot) {
	c := New(time.Duration(rapid.IntRange(500, 20_000).Draw(t, "µs"))*time.Microsecond, rapid.Bool().Draw(t, "control radio"))
	return c, unit.Instant(rapid.Int64Min(0).Draw(t, "now") / 2).Slot(c.Slot)
}

// Nodes that differ in these cannot work together.
func TestTheLayoutIsFrozen(t *testing.T) {
	for micros, want := range map[int][3]int{
		500: {2000, 1900, 1}, 1599: {625, 593, 1}, 1600: {1250, 1187, 1}, 2500: {800, 760, 2}, 3000: {667, 633, 2}, 20_000: {100, 95, 16},
	} {
		if c := New(time.Duration(micros)*time.Microsecond, false); [3]int{c.Cycle, c.DataSlots, c.Turns} != want {
			t.Errorf("%+v, where frame, data slots and turns were %v", c, want)
		}
	}
}

func TestASlotIsForDataOrForBeaconsUnlessThereIsASecondRadio(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, first := draw(t)
		data, lastControl := 0, first-1
		for s := first; s < first+unit.Slot(c.Cycle); s++ {
			isData := c.IsData(c.Index(s))
			if isData {
				data++
			}
			if c.IsControl(s) {
				lastControl = s
			}
			if (isData == c.IsControl(s)) != c.controlRadio || s-lastControl >= c.Slots(c.ControlPeriod())+1 {
				t.Fatalf("slot %d of %+v", c.Index(s), c)
			}
		}
		if data != c.DataSlots {
			t.Fatalf("%d slots are for data in %+v", data, c)
		}
	})
}

func TestNextIsTheFirstSlotAtAPlace(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, from := draw(t)
		index := rapid.IntRange(0, c.Cycle-1).Draw(t, "index")
		if next := c.Next(from, index); c.Index(next) != index || next < from || next >= from+unit.Slot(c.Cycle) {
			t.Fatalf("it is %d", next)
		}
	})
}

func TestTheLargestBeaconEndsWithinItsTurn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, slot := draw(t)
		mode := ofdm.Mode{Width: rapid.SampledFrom([]unit.MHz{10, 20}).Draw(t, "width")}
		mode.Rate = rapid.SampledFrom(ofdm.Rates(mode.Width)).Draw(t, "rate")
		bytes := c.BeaconBytes(mode)
		if bytes < 0 {
			t.Skip("no node takes this configuration")
		}
		for turn := c.FirstTurn(slot); turn < c.FirstTurn(slot+1); turn++ {
			in, offset := c.Locate(turn)
			nextIn, nextOffset := c.Locate(turn + 1)
			end := in.Start(c.Slot).Add(offset + mode.MaxAccess() + mode.Airtime(bytes))
			if in != slot || end > nextIn.Start(c.Slot).Add(nextOffset) || offset > c.LatestOffset(mode, bytes) || bytes > 1500 {
				t.Fatalf("%d bytes at %v into slot %d", bytes, offset, in)
			}
		}
	})
}
