// Package plan owns the way out: it advances the core a little ahead of time,
// grants the gate its slots, and queues beacons and the applications' frames.
// The daemon and the simulator share it. It has no goroutine, reads no clock,
// and is not safe for concurrent use.
package plan

import (
	"cmp"
	"time"

	"cpsd/internal/daemon/ether"
	"cpsd/internal/record"
	"cpsd/tdma"
	"cpsd/unit"
)

// A Gate is a tdma.Gate.
type Gate interface {
	Grant(tdma.Window)
	Plan(tdma.Frame, tdma.Window)
	Commit()
	Revoke()
	Enqueue(tdma.Frame)
	Repeat(tdma.Frame, [tdma.Repeats]time.Duration)
	Flush()
	SetUrgentWaits(bool)
	SetOpen(bool)
	SetTiming(access, guard time.Duration)
	Progress() tdma.Progress
}

// A Radio prepares frames for the gate, as ocb.Radio does. Its error means that it is off the air.
type Radio interface {
	Encode(buf, frame []byte) (wire []byte, socket int, err error)
}

// A Planner drives a core and a gate. Set its exported fields before use.
type Planner struct {
	Core                   *Core
	Gate                   Gate
	DataRadio, BeaconRadio Radio
	// VoiceRadio, if not nil, prepares frames in the voice class: urgent ones, and
	// those for slots if the core counts on the short backoff.
	VoiceRadio Radio
	Timing     tdma.Timing
	// Clock gives the system's time, to which the core adds its own correction.
	Clock tdma.Clock
	// MTU is the longest payload that is queued, in bytes.
	MTU int
	// Guard is how much of a whole slot is left unfilled.
	Guard time.Duration

	orders Orders
	// open says that data goes at once.
	open   bool
	counts Counts
	next   unit.Slot
	// planned is when Plan last ran, and resumed when it last did so after a stall.
	planned, resumed time.Time
	// progress is the gate's, as of planned.
	progress tdma.Progress
	// The rate limit needed urgentDebt, from urgentAt, to allow a whole burst again.
	urgentDebt time.Duration
	urgentAt   time.Time
	// beacon is where a beacon or a repeat is put together.
	beacon, wire [tdma.MaxFrame]byte
}

// Counts are what the gate does not count.
type Counts struct {
	// The applications' frames that were not queued, by reason.
	TooLong, Malformed, Discarded, Stale, RadioDown uint64
	// Urgent frames were within the rate limit, and OverLimit ones were queued as ordinary frames.
	Urgent, OverLimit uint64
	// BeaconsLost were due while their radio was off the air.
	BeaconsLost uint64
	// Rounds counts the calls of Plan that found that the gate's thread had run too.
	Rounds uint64
}

// Counts returns the counts since the start.
func (p *Planner) Counts() Counts { return p.counts }

// Planned returns the last slot that was planned.
func (p *Planner) Planned() unit.Slot { return p.next - 1 }

// Orders say what may be sent. The zero value keeps to the schedule.
type Orders struct {
	Mute    bool // grant no slot, and send no beacon
	Discard bool // drop data instead of queueing it
	Open    bool // send data at once, as plain 802.11p
	// PoorClock has the core agree on slot time with its neighbours.
	PoorClock bool
	// UrgentWaits has an urgent frame only go first, once, when other data could go.
	UrgentWaits bool
	// UrgentPasses exempts urgent frames from Mute and Discard.
	UrgentPasses bool
}

func (p *Planner) urgentWaits() bool {
	return p.orders.UrgentWaits || p.orders.Mute && !p.orders.UrgentPasses || p.Core.alwaysSlots
}

// Apply puts orders into force, for what is already planned and queued too.
func (p *Planner) Apply(o Orders) {
	if o.Mute && !p.orders.Mute {
		p.Gate.Revoke()
	}
	if o.Discard && (!p.orders.Discard || !o.UrgentPasses) {
		p.Gate.Flush()
	}
	p.orders = o
	p.Core.SetClockGood(!o.PoorClock)
	p.setAccess()
}

// setAccess opens the gate if the orders or the core say so.
func (p *Planner) setAccess() {
	p.open = p.orders.Open || !p.orders.Mute && p.Core.Open()
	p.Gate.SetOpen(p.open)
	p.Gate.SetUrgentWaits(p.urgentWaits())
}

// Plan plans the slots up to the horizon, and allocates nothing. If the pause
// since the last call was long enough to be a stall, it returns that pause.
func (p *Planner) Plan(now time.Time) (stall time.Duration) {
	if pause := now.Sub(p.planned); !p.planned.IsZero() && pause > p.Clock.Real(stallTime) {
		stall, p.resumed = pause, now
	}
	p.planned = now
	p.steer(now)
	length, at := p.Timing.Slot, p.SlotClock().At(unit.InstantOf(now))
	p.readProgress(at)

	if first := at.Slot(length) + 1; p.next < first || p.next.Start(length).Sub(at) > MaxStepBack {
		p.next = first
	}
	for last := at.Add(horizon).Slot(length); p.next <= last; p.next++ {
		p.planSlot(p.next)
	}
	p.setAccess()
	p.Gate.Commit()
	return stall
}

// SlotClock returns the clock of the core's time. Date by it all that the core is given.
func (p *Planner) SlotClock() tdma.Clock {
	clock := p.Clock
	clock.Offset += clock.Real(p.Core.correction)
	return clock
}

// steer takes the core's correction of the clock, and takes back what was planned before a jump.
func (p *Planner) steer(now time.Time) {
	was := p.Core.correction
	if p.Core.correction = p.Core.Steer(p.SlotClock().At(unit.InstantOf(now))); (p.Core.correction - was).Abs() > maxSlew {
		p.Gate.Revoke()
	}
}

// readProgress passes on to the core what the gate has done since the last call.
func (p *Planner) readProgress(at unit.Instant) {
	was, is := p.progress, p.Gate.Progress()
	p.Core.SentBy(at, int(is.Broadcasts-was.Broadcasts))
	// The core gives up the claims of a missed beacon. None of their slots has been
	// granted yet, because a claim takes longer than the horizon to come into force.
	if is.BeaconsMissed != was.BeaconsMissed {
		p.Core.Unsent()
	}
	if is.Turns != was.Turns {
		p.counts.Rounds++
	}
	p.progress = is
}

func (p *Planner) planSlot(slot unit.Slot) {
	length := p.Timing.Slot
	beacon, due := p.Core.Advance(slot)
	p.Core.locateFixed(slot.Start(length))
	if p.orders.Mute {
		if due {
			p.Core.Unsent()
		}
		return
	}
	clock := p.SlotClock()
	w := tdma.Window{Start: clock.System(slot.Start(length)), End: clock.System((slot + 1).Start(length))}
	if g, ok := p.Core.Grant(); ok {
		p.Gate.SetTiming(p.Clock.Real(p.Core.cardWait), p.Clock.Real(cmp.Or(g.Guard, p.Guard)))
		p.Gate.Grant(tdma.Window{Start: w.Start.Add(p.Clock.Real(g.Start)), End: w.Start.Add(p.Clock.Real(g.End))})
	}
	if !due {
		return
	}
	frame, err := p.encode(p.BeaconRadio, ether.AppendBeacon(p.beacon[:0], p.Core.Address, beacon.Payload))
	if err != nil {
		p.counts.BeaconsLost++
		p.Core.Unsent()
		return
	}
	w.Start = w.Start.Add(p.Clock.Real(beacon.Offset))
	p.Gate.Plan(frame, w)
}

// encode returns a frame for the gate, whose bytes last until the next call.
func (p *Planner) encode(r Radio, frame []byte) (tdma.Frame, error) {
	wire, socket, err := r.Encode(p.wire[:0], frame)
	f := tdma.Frame{Socket: socket, Bytes: wire, Airtime: p.Clock.Real(p.Timing.Airtime(len(frame) - ether.HeaderBytes))}
	if p.Core.Journal.On() {
		f.Label = uint64(record.SumOf(frame))
	}
	return f, err
}

// Stalled says that the process has just been held up, so that what it reads
// now has waited in the kernel for as long.
func (p *Planner) Stalled(now time.Time) bool {
	return now.Sub(p.planned) > p.Clock.Real(stallTime) || now.Sub(p.resumed) < catchUp
}
