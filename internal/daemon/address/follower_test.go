package address

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
)

const (
	geo, ipv6 = 0x8947, 0x86DD
	ms        = time.Millisecond
	forever   = time.Hour
)

var start = time.Unix(1e9, 0)

func name(n int) cps.Address { return cps.Address{2, 0, 0, 0, byte(n >> 8), byte(n)} }

// A sender sends at a period, from one time until another. Address 0 is the device's.
type sender struct {
	address            int
	etherType          uint16
	from, until, every time.Duration
}

// A move is a change of the node's address.
type move struct {
	to int
	at time.Duration
}

// play runs senders for two minutes.
func play(senders ...sender) (f *Follower, moves []move) {
	f = &Follower{IsNeighbor: func(a cps.Address) bool { return a == name(99) }}
	f.Start(name(0))
	for at := time.Duration(0); at < 2*time.Minute; at += 50 * ms {
		for _, s := range senders {
			if at >= s.from && at < s.until && (at-s.from)%s.every == 0 &&
				f.Sent(ether.AppendBroadcast(nil, name(s.address), s.etherType), start.Add(at)) != None {
				moves = append(moves, move{s.address, at})
			}
		}
	}
	return f, moves
}

func TestWhichSendersMoveTheNode(t *testing.T) {
	const s = time.Second
	cams := func(address int, from, until time.Duration) sender {
		return sender{address, geo, from, until, 100 * ms}
	}
	for what, c := range map[string]struct {
		senders []sender
		want    []move
		warns   bool
	}{
		"pseudonyms":             {[]sender{cams(0, 0, 5*s), cams(1, 5*s, 7*s), cams(2, 7*s, forever)}, []move{{1, 5 * s}, {2, 7 * s}}, false},
		"one used again later":   {[]sender{cams(1, 0, 5*s), cams(2, 5*s, 60*s), cams(1, 60*s, forever)}, []move{{1, 0}, {2, 5 * s}, {1, 60 * s}}, false},
		"one used again soon":    {[]sender{cams(1, 0, 5*s), cams(2, 5*s, 9*s), cams(1, 9*s, forever)}, []move{{1, 0}, {2, 5 * s}, {1, 11 * s}}, false},
		"a straggler":            {[]sender{cams(0, 0, 5*s+50*ms), cams(1, 5*s-50*ms, forever)}, []move{{1, 5*s - 50*ms}}, false},
		"pseudonyms beside IP":   {[]sender{{0, ipv6, 0, forever, 50 * ms}, cams(1, s, 9*s), cams(2, 9*s, forever)}, []move{{1, s}, {2, 9 * s}}, true},
		"slow CAMs beside IP":    {[]sender{{0, ipv6, 0, forever, 50 * ms}, {1, geo, s, forever, s}}, []move{{1, s}}, true},
		"IP behind a bridge":     {[]sender{cams(0, 0, forever), {1, ipv6, s, forever, 40 * s}, {2, ipv6, 9 * s, forever, 50 * ms}}, nil, true},
		"stacks behind a bridge": {[]sender{cams(1, 0, forever), cams(2, 5*s, forever), cams(3, 9*s, forever)}, []move{{1, 0}, {2, 5 * s}}, true},
		"two slow senders":       {[]sender{{0, geo, 0, forever, 6 * s}, {1, geo, 3 * s, forever, 6 * s}}, []move{{1, 3 * s}}, true},
		"only another's IP":      {[]sender{{1, ipv6, 0, forever, 100 * ms}}, []move{{1, 2 * s}}, false},
		"a neighbour's frames":   {[]sender{cams(99, 0, forever)}, nil, true},
		"made-up beacons":        {[]sender{{1, cps.EtherType, 0, forever, s}}, nil, false},
	} {
		f, moves := play(c.senders...)
		if _, warns := f.Other(); !slices.Equal(moves, c.want) || warns != c.warns {
			t.Errorf("%s: it moved %v, want %v; it warns: %v", what, moves, c.want, warns)
		}
	}
}

func TestUnicastIsForEverySenderButAFormerPseudonym(t *testing.T) {
	f, _ := play(sender{1, geo, 0, time.Minute, time.Second}, sender{2, geo, time.Minute, forever, time.Second}, sender{3, ipv6, 0, ms, ms})
	for address, want := range []bool{true, false, true, true, false} {
		if got := f.Receives(name(address), start.Add(2*time.Minute)); got != want {
			t.Errorf("address %d receives: %v", address, got)
		}
	}
	if f.Receives(name(3), start.Add(ageTime)) {
		t.Error("an address that has long been idle receives")
	}
}

func TestAChangeOfTheDeviceLetsTheQueueDrain(t *testing.T) {
	full, empty := func() bool { return false }, func() bool { return true }
	for what, end := range map[string]func(*Follower) Change{
		"an empty queue": func(f *Follower) Change { return f.Due(start, empty) },
		"the time limit": func(f *Follower) Change { return f.Due(start.Add(drainTime), full) },
		"a new frame":    func(f *Follower) Change { return f.Sent(ether.AppendBroadcast(nil, name(1), ipv6), start) },
	} {
		var f Follower
		f.Start(name(0))
		f.SetDevice(name(1), start)
		if f.Due(start, full) != None || !f.Receives(name(1), start) || end(&f) != Replaced || f.Own() != name(1) ||
			f.Receives(name(0), start) || f.Due(start.Add(forever), empty) != None {
			t.Errorf("%s: %+v", what, f)
		}
	}
}

func TestNoTrafficMovesTheNodeOftenOrFillsItsMemory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var f Follower
		f.Start(name(0))
		now, movedAt := start, time.Time{}
		addresses, gaps := rapid.IntRange(0, rapid.SampledFrom([]int{2, 60000}).Draw(t, "addresses")), rapid.IntRange(0, 700)
		for range 2 * maxSources {
			now = now.Add(time.Duration(gaps.Draw(t, "gap")) * ms)
			from := name(addresses.Draw(t, "from"))
			if f.Sent(ether.AppendBroadcast(nil, from, geo), now) != None {
				if now.Sub(movedAt) < holdTime || f.Own() != from {
					t.Fatalf("it moved to %v after %v", f.Own(), now.Sub(movedAt))
				}
				movedAt = now
			}
			if len(f.sources) > maxSources || !f.Receives(from, now) {
				t.Fatalf("it has %d sources, and %v receives: %v", len(f.sources), from, f.Receives(from, now))
			}
		}
	})
}
