package selftest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"time"

	"cpsd/internal/ctl/doctor"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

var broadcast = [6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

// A station is one card's side of the test.
type station struct {
	Options
	name     string
	address  [6]byte
	radio    *ocb.Radio
	gate     *tdma.Gate
	clock    tdma.Clock
	timing   tdma.Timing
	receiver receiver

	// next is the probe to send, and ownSlot its slot in the round.
	next         probe
	ownSlot      unit.Slot
	radioChecked time.Time
	reported     uint64
}

func newStation(name string, radio *ocb.Radio, o Options) *station {
	c := &o.Config
	s := &station{
		Options: o, name: name, radio: radio, address: radio.State().Address,
		clock:  tdma.Clock{Offset: c.Clock.Offset, Stretch: c.Testbed.Stretch},
		timing: c.Timing(),
	}
	s.gate = tdma.NewGate(tdma.GateConfig{Access: s.clock.Real(s.timing.Access()), Guard: s.clock.Real(tdma.Guard), Limits: tdma.Limits{Length: 1}})
	s.next.From, s.next.Card, s.next.ShortBackoff = s.address, s.address, c.Radio.ShortBackoff
	return s
}

func (s *station) receive() {
	buf := make([]byte, ocb.BufferSize)
	for {
		f, err := s.radio.Receive(buf)
		if err != nil {
			return // closed or broken: the result then says that nothing was heard
		}
		if p, ok := decode(f.Ethernet); ok && (p.To == broadcast || p.To == s.address) {
			s.receiver.add(p, sample{s.clock.At(f.At).Sub(p.Start), f.Rate, f.Signal, s.clock.At(f.At), f.Stamp / time.Duration(max(s.clock.Stretch, 1))})
		}
	}
}

func (s *station) run(ctx context.Context) (Result, error) {
	go s.receive()
	peer, err := s.findPeer(ctx)
	if err != nil {
		return Result{}, err
	}
	s.Progress(fmt.Sprintf("%s hears %s, and sends for %v", s.name, net.HardwareAddr(peer[:]), s.Duration))
	if s.ownSlot = 0; bytes.Compare(s.address[:], peer[:]) > 0 {
		s.ownSlot = roundSlots / 2
	}
	missed := s.gate.Counts().BeaconsMissed
	if err := s.burst(ctx, broadcasting, broadcast, &s.next.Broadcasts); err != nil {
		return Result{}, err
	}
	if err := s.burst(ctx, unicasting, peer, &s.next.Unicasts); err != nil {
		return Result{}, err
	}
	r := Result{Interface: s.name, Sent: int(s.next.Broadcasts + s.next.Unicasts), Skipped: int(s.gate.Counts().BeaconsMissed - missed)}
	if err := s.sendPairs(ctx); err != nil {
		return Result{}, err
	}
	s.next.Phase, s.next.To = finishing, broadcast
	// Keep sending our totals until the other card, which may send for longer, finishes or stops.
	for start := time.Now(); time.Since(start) < finishTime || s.receiver.expectsMore(finishTime); {
		if err := s.send(ctx); err != nil {
			return Result{}, err
		}
	}
	s.receiver.report(&r)
	r.grade(s.timing, s.Config.Schedule.Target)
	if notice := s.radio.State().Wrapped; notice != "" {
		r.addCheck(doctor.Warn, "injection", "none is needed among nodes that run cpsd", "on %s, %s", s.name, notice)
	}
	return r, nil
}

// findPeer sends probes in random slots until the other card is heard.
func (s *station) findPeer(ctx context.Context) ([6]byte, error) {
	s.Progress(fmt.Sprintf("%s waits up to %v for the other card", s.name, s.Wait))
	s.next.Phase, s.next.To = searching, broadcast
	for start := time.Now(); time.Since(start) < s.Wait; {
		if peer, ok := s.receiver.peer(); ok && peer == s.address {
			return peer, fmt.Errorf("the other card has the address of %s too: give one of them another with `ip link set`", s.name)
		} else if ok {
			return peer, nil
		}
		s.ownSlot = rand.N[unit.Slot](roundSlots)
		if err := s.send(ctx); err != nil {
			return broadcast, err
		}
	}
	return broadcast, fmt.Errorf("%s heard no other card in %v: run `cpsctl selftest` there too, with the same frequency and width, and check the antennas", s.name, s.Wait)
}

// burst sends for half of the test, and counts the frames written to the card.
func (s *station) burst(ctx context.Context, p phase, to [6]byte, count *uint32) error {
	s.next.Phase, s.next.To = p, to
	time.Sleep(settleTime)
	before := s.gate.Progress().Beacons
	for start := time.Now(); time.Since(start) < s.Duration/2; {
		if err := s.send(ctx); err != nil {
			return err
		}
		*count = uint32(s.gate.Progress().Beacons - before)
	}
	time.Sleep(settleTime)
	*count = uint32(s.gate.Progress().Beacons - before)
	return nil
}

// plan gives the gate the next probe: once if it fills the slot, and twice if it is a pair's.
func (s *station) plan(window tdma.Window) error {
	frames, payload, encode := 1, s.timing.MTU(), s.radio.Encode
	if s.next.Phase == pairing {
		frames, payload = 2, pairPayload(s.timing)
	}
	if s.next.Voice {
		encode = s.radio.EncodeVoiceTrial
	}
	for range frames {
		wire, socket, err := encode(nil, s.next.encode(payload))
		if err != nil {
			return err
		}
		s.gate.Plan(tdma.Frame{Socket: socket, Bytes: wire, Airtime: s.clock.Real(s.timing.Airtime(payload))}, window)
	}
	s.gate.Commit()
	return nil
}

// send has the gate send a probe or a pair in our next slot, and waits for that slot.
func (s *station) send(ctx context.Context) error {
	length := s.timing.Slot
	earliest := s.clock.At(unit.InstantOf(time.Now().Add(planAhead))).Slot(length) + 1
	slot := earliest + (s.ownSlot-earliest%roundSlots+roundSlots)%roundSlots
	s.next.Start = slot.Start(length)
	window := tdma.Window{Start: s.clock.System(s.next.Start), End: s.clock.System((slot + 1).Start(length))}
	if err := s.plan(window); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return errors.New("interrupted")
	case <-time.After(min(time.Until(window.End.Time()), time.Second)): // the clock may be stepped
	}
	if time.Since(s.radioChecked) < radioCheckInterval {
		return nil
	}
	written := s.gate.Progress().Beacons
	s.radio.Handed(int(written - s.reported))
	s.radioChecked, s.reported = time.Now(), written
	return s.radio.Tend()
}
