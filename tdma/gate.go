package tdma

import (
	"sync/atomic"
	"time"

	"cpsd/unit"
)

// A Window is a slot, as the system clock reads it.
type Window struct{ Start, End unit.Instant }

// GateConfig is what a gate is made with. Its durations are real ones.
type GateConfig struct {
	// Access is the longest that the card holds a frame on an idle medium, and
	// Guard the part of each slot that is not filled.
	Access, Guard time.Duration
	Limits        Limits
}

// A Gate writes queued frames to the card at the start of the slots that it is
// granted, as many as fit. It does so from a real-time thread of its own, which
// shares no lock with its user. Its methods must not be called concurrently.
type Gate struct {
	// access and guard are time.Durations, as in GateConfig.
	access, guard atomic.Int64
	// now is the clock by which frames are queued.
	now func() unit.Instant

	queue             queue
	grants            ring
	granted           [maxGrants]Window
	beacons           ring
	planned           [maxBeacons]beacon
	open, urgentWaits atomic.Bool
	// needsWake says that the thread's sleep may now be too long.
	needsWake bool

	writeLog writeLog
	counters
	sender
	thread
}

// A beacon is a frame to be written at its time, if it can be over by end.
type beacon struct {
	cell
	end unit.Instant
}

// NewGate starts a gate that has no slot yet.
func NewGate(cfg GateConfig) *Gate {
	g := newGate(cfg)
	g.start()
	return g
}

func newGate(cfg GateConfig) *Gate {
	g := &Gate{now: systemTime}
	g.SetTiming(cfg.Access, cfg.Guard)
	g.grants.size, g.beacons.size = maxGrants, maxBeacons
	g.queue.reserve(max(cfg.Limits.Length, 1))
	g.SetLimits(cfg.Limits)
	return g
}

// SetTiming changes GateConfig's Access and Guard, for the slots already granted too.
func (g *Gate) SetTiming(access, guard time.Duration) {
	g.access.Store(int64(access))
	g.guard.Store(int64(guard))
}

// Grant lets data out in a slot. Slots must be granted in order, and take
// effect by the next Commit.
func (g *Gate) Grant(w Window) {
	if g.grants.length() < maxGrants {
		g.granted[g.grants.freeIndex()] = w
		g.grants.tail.Add(1)
	}
	// With nothing to send, wake the thread only to clear out old grants before the ring fills.
	g.needsWake = g.needsWake || g.queue.length() > 0 || g.grants.length() > maxGrants/2
}

// Plan copies a beacon, to be written at the start of w if it can still end
// within w. Beacons must be planned in order, and take effect by the next Commit.
func (g *Gate) Plan(f Frame, w Window) {
	if g.beacons.length() >= maxBeacons {
		g.beaconsMissed.Add(1)
		return
	}
	b := &g.planned[g.beacons.freeIndex()]
	b.fill(f, w.Start)
	b.end = w.End
	g.beacons.tail.Add(1)
	g.needsWake = true
}

// Commit has the gate's thread look at what was granted and planned.
func (g *Gate) Commit() {
	if g.needsWake {
		g.needsWake = false
		g.wake()
	}
}

// Revoke takes back the slots granted, the beacons planned and the repeats.
// Call it when the clock has stepped, too.
func (g *Gate) Revoke() {
	g.grants.trim(0)
	g.queue.dropRepeats()
	g.RevokeBeacons()
	g.queue.nonEmptySince.Store(0)
}

// RevokeBeacons takes back the beacons planned, which count as missed.
func (g *Gate) RevokeBeacons() { g.beaconsMissed.Add(g.beacons.trim(0)) }

// SetOpen says whether data goes out at once, regardless of slots, as in plain
// 802.11p. It takes effect by the next Commit.
func (g *Gate) SetOpen(open bool) { g.needsWake = g.open.Swap(open) != open || g.needsWake }
