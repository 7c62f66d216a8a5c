package daemon

import (
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/daemon/plan"
	"cpsd/internal/testbed/faults"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

// A replay plays a small jam to a daemon, in a time that is the test's own.
type replay struct {
	*daemon
	now   time.Time
	tape  []arrival
	frame []byte
	// missing has the gate miss every beacon.
	missing bool
	// gone counts the beacons that the gate never sent, and that count as sent all the same.
	gone uint64
}

// A replayGate is a replay's gate, which has no thread, as the planner sees it.
type replayGate struct {
	*tdma.Gate
	gone *uint64
}

func (g replayGate) Progress() tdma.Progress {
	p := g.Gate.Progress()
	p.BeaconsMissed -= *g.gone
	return p
}

const replayVehicles = 12

// wire joins the daemon's parts, and starts no goroutine.
func (r *fixture) wire() *fixture {
	r.t.Helper()
	r.host, r.daemon.tap, r.radios = r.asHost(), nullTAP{}, radios{{card: r.radio}}
	r.openGate()
	r.gate.Close() // its thread keeps real time, and has tests of its own
	if err := r.takeCard(r.radio.address); err != nil {
		r.t.Fatal(err)
	}
	return r
}

// newReplay returns one in which the daemon has settled among its neighbours.
func newReplay(t *testing.T) *replay {
	t.Helper()
	return newReplayOf(t, replayVehicles, paperLoad, 40*time.Second)
}

func newReplayOf(t *testing.T, vehicles int, load jamLoad, length time.Duration) *replay {
	t.Helper()
	d := newFixture(t, 1, "queue.length = 1").wire().daemon
	p := &replay{daemon: d, now: time.Now(), frame: geoFrame(ether.Broadcast, d.core.Address, load.size(0))}
	d.planner.Gate = replayGate{d.gate, &p.gone}
	p.tape = recordJam(t, vehicles, load, unit.InstantOf(p.now), length)
	for range 12 {
		p.second()
	}
	p.review()
	return p
}

func (p *replay) review() {
	facts := p.facts(p.now)
	facts.Beacons.Sent, facts.Beacons.Missed = p.gone, facts.Beacons.Missed-p.gone
	p.planner.Apply(p.standing.Review(facts))
}

// warning returns the words of a warning, if a review gives it.
func (p *replay) warning(reason string) string {
	p.review()
	s := control.Status{Time: p.now}
	p.standing.Describe(&s)
	if i := slices.IndexFunc(s.Problems, func(p control.Problem) bool { return p.Reason == reason }); i >= 0 {
		return s.Problems[i].Detail
	}
	return ""
}

// A nullTAP is a TAP device that nobody reads.
type nullTAP struct{ device }

func (nullTAP) Write(frame []byte) (int, error) { return len(frame), nil }

func (nullTAP) Address() [6]byte { return [6]byte{} }

func (p *replay) second() {
	for round := range int(time.Second / plan.Interval) {
		p.now = p.now.Add(plan.Interval)
		for ; len(p.tape) > 0 && p.tape[0].at < unit.InstantOf(p.now); p.tape = p.tape[1:] {
			p.takeFrame(p.radios.data(), ocb.Frame{Ethernet: p.tape[0].frame, At: p.tape[0].at, Signal: -70})
		}
		missed := p.gate.Progress().BeaconsMissed
		if p.gate.Revoke(); !p.missing {
			p.gone += p.gate.Progress().BeaconsMissed - missed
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
	for _, c := range []struct {
		name        string
		vehicles    int
		load        jamLoad
		open, parts bool
	}{
		{"in slots", replayVehicles, paperLoad, false, false},
		{"at once", replayVehicles, bsmLoad, true, false},
		{"in parts", 44, jamLoad{cps.AccessSlots, bsmLoad.sizes}, false, true},
	} {
		p := newReplayOf(t, c.vehicles, c.load, 24*time.Second)
		allocs := testing.AllocsPerRun(10, func() {
			p.second()
			p.planner.Offer(p.frame, plan.Class{Urgent: true}, p.now)
		})
		if allocs != 0 {
			t.Errorf("%s, a second allocates %g times", c.name, allocs)
		}
		s := p.core.Status()
		if s.Known != c.vehicles || p.core.Open() != c.open || (s.SlotsHeld == 0) != c.open || (s.Part < p.cfg.Schedule.Slot) != c.parts ||
			p.gate.Counts().Offered == 0 || p.planner.Counts().Urgent == 0 || p.frames.Delivered.Load() == 0 {
			t.Errorf("%s, the path was not taken: the core's status is %+v", c.name, s)
		}
	}
}

func TestAClaimInAMissedBeaconIsNeverUsed(t *testing.T) {
	p := newReplay(t)
	flood := func() float64 {
		for range 3 {
			for range 1000 {
				p.planner.Offer(p.frame, plan.Class{}, p.now)
			}
			p.second()
		}
		_, uses := p.core.Slots()
		return float64(len(slices.DeleteFunc(uses, func(u cps.SlotUse) bool { return u != cps.SlotOurs })))
	}
	before := p.core.Status().SlotsHeld * 2 // a cycle lasts 2 s
	p.missing = true
	if held := flood(); held > before {
		t.Errorf("it went from %v slots to %v, and told nobody", before, held)
	}
	p.missing = false
	if held := flood(); held < 2*before {
		t.Errorf("it went from %v slots to only %v, with its beacons going out", before, held)
	}
}

func TestBeaconsThatKeepMissingAreReported(t *testing.T) {
	p := newReplay(t)
	if detail := p.warning("beacons_missed"); detail != "" {
		t.Errorf("with every beacon sent, it says %q", detail)
	}
	p.missing = true
	p.second()
	p.second()
	if detail := p.warning("beacons_missed"); !strings.Contains(detail, "in a row have missed their slots") {
		t.Errorf("after two seconds without a beacon, it says %q", detail)
	}
}

func TestAnOverloadIsToldInFramesASecond(t *testing.T) {
	p := newReplay(t)
	p.now, p.tapOverflows = p.now.Add(1250*time.Millisecond), 500
	if detail := p.warning("overloaded"); !strings.Contains(detail, " 400 frames a second") {
		t.Errorf("of 500 frames in 1.25 s, it says %q", detail)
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
func withCrowd(t testing.TB, tape []arrival, start unit.Instant, span time.Duration) []arrival {
	t.Helper()
	cfg := cps.DefaultConfig()
	timing := tdma.Timing{Slot: cfg.Slot, Width: cfg.Width, Rate: cfg.Rate}
	for crowd := newCrowd(t); crowd.Made < madeUpSenders; {
		at := start.Add(span / madeUpSenders * time.Duration(crowd.Made))
		frame := crowd.Frame(at, 0)
		tape = append(tape, arrival{at.Add(timing.Access() + timing.Airtime(len(frame)-ether.HeaderBytes)), frame})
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
		if s := p.core.Status(); s.Silence != cps.NotSilent || s.SlotsHeld == 0 {
			t.Fatalf("after %d s the core's status is %+v", second+1, s)
		}
		known := p.Neighbors().Neighbors
		for _, old := range established {
			if !slices.ContainsFunc(known, func(n control.Neighbor) bool { return n.Address == old.Address }) {
				t.Fatalf("after %d s %s is forgotten", second+1, old.Address)
			}
		}
	}
	s := p.core.Status()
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
		r := newFixture(t, 1, c.setting)
		r.radio.driver, r.cfg.Clock.Tolerance = c.driver, cps.DefaultConfig().ClockTolerance
		r.wire()
		now := unit.InstantOf(time.Now())
		r.takeFrame(r.radios.data(), ocb.Frame{Ethernet: newCrowd(t).Frame(now, 20), At: now})
		if rejected := r.core.Status().Rejected; (rejected[cps.OtherClock] == 0) != c.taken {
			t.Errorf("with %+v the rejections are %v", c, rejected)
		}
	}
}
