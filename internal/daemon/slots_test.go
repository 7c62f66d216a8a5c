package daemon

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed/faults"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

// A replay plays a small jam to a daemon, in a time that is the test's own.
type replay struct {
	*daemon
	now   time.Time
	tape  []heard
	frame []byte
	// missing has the gate miss every beacon.
	missing bool
}

const replayVehicles = 12

// newReplay returns one in which the daemon has settled among its neighbours.
func newReplay(t *testing.T) *replay {
	t.Helper()
	r := newRig(t, 1)
	d := r.daemon
	d.host, d.tap, d.radios = r.seams(), mutePort{}, []*station{{radio: r.radio}}
	d.gate = tdma.NewGate(tdma.GateConfig{Limits: tdma.Limits{Length: 1}})
	d.gate.Close() // its thread keeps real time, and has tests of its own
	if err := d.renew(r.radio.address); err != nil {
		t.Fatal(err)
	}
	p := &replay{daemon: d, now: time.Now(), frame: geoFrame(broadcast, d.address, 1500)}
	p.tape = recordJam(t, replayVehicles, unit.InstantOf(p.now), 40*time.Second)
	for range 12 {
		p.second()
	}
	d.review()
	return p
}

// A mutePort is a TAP device that nobody reads.
type mutePort struct{ device }

func (mutePort) Write(frame []byte) (int, error) { return len(frame), nil }

func (p *replay) second() {
	for round := range int(time.Second / planInterval) {
		p.now = p.now.Add(planInterval)
		for ; len(p.tape) > 0 && p.tape[0].at < unit.InstantOf(p.now); p.tape = p.tape[1:] {
			p.hear(p.dataRadio(), ocb.Frame{Ethernet: p.tape[0].frame, At: p.tape[0].at, Signal: -70})
		}
		if p.gate.Revoke(); !p.missing {
			p.progress = p.gate.Progress() // as if the beacons had gone
		}
		p.plan(p.now)
		if round%5 == 0 {
			p.offer(p.frame, p.now)
		}
	}
}

// The slot path is the planner with the core beneath it, and a frame's way in and out.
func TestSlotPathAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the short form is for the race detector, whose build allocates more")
	}
	p := newReplay(t)
	if allocs := testing.AllocsPerRun(10, p.second); allocs != 0 {
		t.Errorf("a second of slots allocates %g times", allocs)
	}
	if s := p.node.Status(); s.Known != replayVehicles || s.SlotsHeld == 0 || p.gate.Counts().Offered == 0 || p.received == 0 {
		t.Errorf("the path was not taken: the core's status is %+v", s)
	}
}

func TestAClaimInAMissedBeaconIsNeverUsed(t *testing.T) {
	p := newReplay(t)
	flood := func() float64 {
		for range 3 {
			for range 1000 {
				p.offer(p.frame, p.now)
			}
			p.second()
		}
		_, uses := p.node.Slots()
		return float64(len(slices.DeleteFunc(uses, func(u cps.SlotUse) bool { return u != cps.SlotOurs })))
	}
	before := p.node.Status().SlotsHeld * 2 // a frame lasts 2 s
	p.missing = true
	if held := flood(); held > before {
		t.Errorf("it went from %v slots to %v, and told nobody", before, held)
	}
	p.missing = false
	if held := flood(); held < 2*before {
		t.Errorf("it went from %v slots to only %v, with its beacons going out", before, held)
	}
}

const madeUpSenders = 100_000

func newCrowd(t testing.TB) *faults.Crowd {
	t.Helper()
	crowd, err := faults.NewCrowd(cps.DefaultConfig(), cps.Position{Lat: 48, Lon: 11})
	if err != nil {
		t.Fatal(err)
	}
	return crowd
}

// withCrowd adds the beacons of the made-up senders to a tape, spread over a span of time.
func withCrowd(t testing.TB, tape []heard, start unit.Instant, span time.Duration) []heard {
	t.Helper()
	cfg := cps.DefaultConfig()
	timing := tdma.Timing{Slot: cfg.Slot, Width: cfg.Width, Rate: cfg.Rate}
	for crowd := newCrowd(t); crowd.Made < madeUpSenders; {
		at := start.Add(span / madeUpSenders * time.Duration(crowd.Made))
		frame := crowd.Frame(at, 0)
		tape = append(tape, heard{at.Add(timing.Access() + timing.Airtime(len(frame)-headerBytes)), frame})
	}
	return inOrder(tape)
}

func TestMadeUpSendersPushOutNoNeighbour(t *testing.T) {
	const seconds = 20
	p := newReplay(t)
	established := p.Neighbors().Neighbors
	p.tape = withCrowd(t, p.tape, unit.InstantOf(p.now), seconds*time.Second)
	for second := range seconds + 1 {
		p.second()
		if s := p.node.Status(); s.Silence != cps.NotSilent || s.SlotsHeld == 0 {
			t.Fatalf("after %d s the core's status is %+v", second+1, s)
		}
		known := p.Neighbors().Neighbors
		for _, old := range established {
			if !slices.ContainsFunc(known, func(n control.Neighbor) bool { return n.Address == old.Address }) {
				t.Fatalf("after %d s %s is forgotten", second+1, old.Address)
			}
		}
	}
	s := p.node.Status()
	if full := s.Rejected[cps.TableFull]; len(established) != replayVehicles || full < madeUpSenders/2 || full+s.BeaconsHeard < madeUpSenders {
		t.Errorf("the table was not flooded: the core's status is %+v", s)
	}
	p.tape = nil
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	// The collector lets the heap double, and the program itself takes 20 MB.
	if memory.HeapAlloc > 40e6 {
		t.Errorf("%d MB are in use with %d vehicles known", memory.HeapAlloc/1e6, len(p.Neighbors().Neighbors))
	}
	runtime.KeepAlive(p)
}

func TestOnlyOnBareHwsimMayABeaconArriveAsItIsSent(t *testing.T) {
	for _, c := range []struct {
		driver, setting string
		taken           bool
	}{{"ath9k", "", false}, {"mac80211_hwsim", "", true}, {"mac80211_hwsim", "testbed.airtime = true", false}} {
		r := newRig(t, 1, c.setting)
		r.radio.driver, r.radios = c.driver, []*station{{radio: r.radio}}
		r.cfg.Clock.Tolerance, r.node = cps.DefaultConfig().ClockTolerance, nil
		if err := r.renew(r.radio.address); err != nil {
			t.Fatal(err)
		}
		now := unit.InstantOf(time.Now())
		r.hear(r.dataRadio(), ocb.Frame{Ethernet: newCrowd(t).Frame(now, 20), At: now})
		if rejected := r.node.Status().Rejected; (rejected[cps.OtherClock] == 0) != c.taken {
			t.Errorf("with %+v the rejections are %v", c, rejected)
		}
	}
}
