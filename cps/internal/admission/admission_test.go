package admission

import (
	"math"
	"testing"
	"time"

	"cpsd/cps/internal/airclock"
	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/wire"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

const start = unit.Instant(1000 * time.Second)

var mode = ofdm.Mode{Width: 10, Rate: 6}

func checker(t *testing.T, address byte, nonce uint32, slot time.Duration, key string) *Checker {
	t.Helper()
	cal := calendar.New(slot, false)
	c := New(&cal, airclock.New(airclock.Options{Mode: mode}), Options{
		Address: [6]byte{address}, Mode: mode, ClockTolerance: 500 * time.Microsecond,
		Header: wire.Header{Slot: slot, Frequency: 5900, Width: 10, Nonce: nonce},
	})
	if key != "" {
		if err := c.SetKeys([][]byte{[]byte(key)}); err != nil {
			t.Fatal(err)
		}
	}
	return c
}

// arrival is a checker's beacon, as it arrives so much later than it could have.
func arrival(from *Checker, late time.Duration) Arrival {
	header := from.Header(start)
	payload := from.Seal(start, header.At, header.Append(nil))
	return Arrival{At: start.Add(mode.AIFS() + mode.Airtime(len(payload)) + late), From: from.options.Address, Payload: payload, LastStamp: math.MinInt64}
}

func TestEachFaultOfABeaconHasItsReason(t *testing.T) {
	const slot, key = 2500 * time.Microsecond, "sixteen letters!"
	sound := arrival(checker(t, 2, 2, slot, key), 0)
	repeated, cut := sound, sound
	repeated.LastStamp, cut.Payload = start, sound.Payload[:10]
	for _, c := range []struct {
		name    string
		arrival Arrival
		want    reject.Reason
		listed  bool
	}{
		{"sound", sound, reject.None, false},
		{"cut short", cut, reject.Malformed, false},
		{"heard before", repeated, reject.Replayed, true},
		{"a second late", arrival(checker(t, 2, 2, slot, key), time.Second), reject.Replayed, true},
		{"early", arrival(checker(t, 2, 2, slot, key), -time.Millisecond), reject.OtherClock, true},
		{"no key", arrival(checker(t, 2, 2, slot, ""), 0), reject.Unauthenticated, true},
		{"another key", arrival(checker(t, 2, 2, slot, key+"?"), 0), reject.Unauthenticated, true},
		{"another slot", arrival(checker(t, 2, 2, 2*slot, key), 0), reject.OtherSchedule, true},
		{"our address", arrival(checker(t, 1, 2, slot, key), 0), reject.OwnAddress, false},
	} {
		us := checker(t, 1, 1, slot, key)
		if _, _, got := us.Admit(c.arrival); got != c.want || len(us.Strangers(c.arrival.At)) == 1 != c.listed {
			t.Errorf("%s: %q, with the strangers %v", c.name, got, us.Strangers(c.arrival.At))
		}
	}
}

func TestOfTwoTwinsExactlyOneYields(t *testing.T) {
	a, b := checker(t, 1, 0x0102, time.Millisecond, ""), checker(t, 1, 0x0201, time.Millisecond, "")
	if a.NoteOwnBeacon(start, 0x0102, 0) || a.HasTwin(start) {
		t.Error("a node takes its own beacon for a twin's")
	}
	a.NoteOwnBeacon(start, 0x0201, 0)
	b.NoteOwnBeacon(start, 0x0102, 0)
	if !a.YieldsToTwin(start) || b.YieldsToTwin(start) || a.YieldsToTwin(start.Add(twinMemory)) {
		t.Error("the higher lowest byte must yield, until the twin is forgotten")
	}
}

func TestPeekingAtTheClockChangesNothing(t *testing.T) {
	us := checker(t, 1, 1, time.Millisecond, "")
	us.Admit(arrival(checker(t, 2, 2, time.Millisecond, ""), -5*time.Millisecond))
	before := us.vote
	if us.PeekClock(start.Add(time.Minute)); us.vote != before {
		t.Error("the vote has changed")
	}
}
