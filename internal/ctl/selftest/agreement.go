package selftest

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"cpsd/cps"
	"cpsd/internal/ctl/doctor"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/ether"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

// An Agreement is how well the two cards agree on slot time over the air, as nodes with no PPS do.
type Agreement struct {
	// Reached says that they did, After so many seconds.
	Reached bool    `json:"reached"`
	After   float64 `json:"after_s"`
	// Bound is the most by which they then differed, as beacons both ways show.
	Bound int64 `json:"bound_us"`
	// ByCard says that the card's stamps were fit for it.
	ByCard bool `json:"by_card"`
}

// A follower is the daemon's core, told that its clock is poor. Its beacons go as the probes'
// type, so that no daemon nearby follows them. It is safe for concurrent use.
type follower struct {
	mu sync.Mutex
	// node is nil except while they agree. clock is the station's, with the node's correction.
	node  *cps.Node
	clock tdma.Clock
}

func (f *follower) slotClock() tdma.Clock {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.clock
}

// hear takes a frame from the other card.
func (f *follower) hear(frame ocb.Frame, isProbe bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	payload := frame.Ethernet[ether.HeaderBytes:]
	r := cps.Reception{At: f.clock.At(frame.At), From: ether.Source(frame.Ethernet), Stamp: frame.Stamp / f.clock.Real(1), Bytes: len(payload)}
	switch {
	case f.node == nil:
	case isProbe:
		f.node.Received(r)
	default:
		_ = f.node.Hear(r, payload) // the result says whether they agreed
	}
}

// agree runs the core against the other card's. If the daemon would agree over the air, the rest
// of the test goes by the slot time that they reach.
func (s *station) agree(ctx context.Context) (a Agreement, err error) {
	cfg, f, own := cps.DefaultConfig(), &s.follower, s.follower.slotClock()
	cfg.Address, cfg.Seed, cfg.Slot, cfg.Width, cfg.Rate = s.address, rand.Uint64(), s.timing.Slot, s.timing.Width, s.timing.Rate
	node, err := cps.NewNode(cfg)
	if err != nil {
		return a, err
	}
	node.SetClockGood(false)
	var next unit.Slot
	for start := time.Now(); time.Since(start) < own.Real(agreeTime) && err == nil; time.Sleep(own.Real(planAhead)) {
		if ctx.Err() != nil {
			return a, errors.New("interrupted")
		}
		f.mu.Lock()
		f.node = node
		f.clock.Offset = own.Offset + own.Real(node.Steer(f.clock.At(unit.InstantOf(time.Now()))))
		next, err = s.planAgreeing(node, f.clock, next)
		t := node.Status().SlotTime
		f.mu.Unlock()
		if t.Source == cps.TimeGroup && !a.Reached {
			a.Reached, a.After = true, (time.Since(start) / own.Real(1)).Round(time.Millisecond).Seconds()
		}
		a.Bound, a.ByCard = t.Bound.Microseconds(), t.CardStamps
		err = errors.Join(err, s.tend())
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.node = nil; !s.overTheAir() {
		f.clock = own
	}
	return a, err
}

// planAgreeing plans the slots that are about to come, from next on, and returns the one after them. Short
// probes go between the beacons: they tie the card's clock to the system's, and the other card may still be searching.
func (s *station) planAgreeing(node *cps.Node, clock tdma.Clock, next unit.Slot) (unit.Slot, error) {
	length, now := s.timing.Slot, clock.At(unit.InstantOf(time.Now()))
	first, last := now.Add(planAhead).Slot(length), now.Add(3*planAhead).Slot(length)+1
	if next < first || next > last+1 { // the time has jumped
		next = first
	}
	node.Locate(cps.Fix{At: now, HasSpeed: true}) // any place will do, if both have the same
	defer s.gate.Commit()
	for ; next <= last; next++ {
		var frame []byte
		start := next.Start(length)
		if beacon, due := node.Advance(next); due {
			start, frame = start.Add(beacon.Offset), ether.AppendBeacon(nil, s.address, beacon.Payload)
			binary.BigEndian.PutUint16(frame[ether.HeaderBytes-2:], etherType)
		} else if next%roundSlots == s.ownSlot {
			frame = s.next.encode(probeBytes)
		} else {
			continue
		}
		if err := s.planFrame(s.radio.Encode, frame, tdma.Window{Start: clock.System(start), End: clock.System((next + 1).Start(length))}); err != nil {
			return next, err
		}
	}
	return next, nil
}

// overTheAir says that the daemon may agree on slot time over the air, so that the system clock need not be good.
func (o *Options) overTheAir() bool {
	return o.Config.Clock.Source == config.ClockAuto && !o.Config.Clock.Trust
}

func (r *Result) gradeAgreement() {
	a, clock := r.Agreement, "the host's clock, as the card's stamps are missing or unsteady"
	if a.ByCard {
		clock = "the card's stamps"
	}
	const cure = "nodes without PPS will lose more frames in slots: give each a good clock, or try another card"
	if !a.Reached {
		r.addCheck(doctor.Warn, "agreement", cure, "%s and %s did not agree on slot time in %v", r.Interface, r.Peer, agreeTime)
		return
	}
	r.addCheck(unless(a.Bound <= maxBound.Microseconds(), doctor.Warn), "agreement", cure,
		"%s agreed on slot time over the air after %.1f s, and then to within %d µs, by %s", r.Interface, a.After, a.Bound, clock)
}

// removeDrift takes out of the samples how far the two clocks have drifted since they agreed, which the
// daemon would have steered out. It leaves the frames ending at middle, on the whole.
func removeDrift(samples []sample, middle time.Duration) {
	centre := func(part []sample) sample {
		seen := part[len(part)/2].seen
		part = slices.SortedFunc(slices.Values(part), func(a, b sample) int { return cmp.Compare(a.end, b.end) })
		return sample{end: part[len(part)/2].end, seen: seen}
	}
	if len(samples) < 2 {
		return
	}
	early, late := centre(samples[:len(samples)/2]), centre(samples[len(samples)/2:])
	rate := float64(late.end-early.end) / float64(max(late.seen.Sub(early.seen), 1))
	for i := range samples {
		samples[i].end += middle - early.end - time.Duration(rate*float64(samples[i].seen.Sub(early.seen)))
	}
}
