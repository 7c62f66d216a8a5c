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
	"cpsd/internal/daemon/ether"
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
	follower follower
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
		follower: follower{clock: tdma.Clock{Offset: c.Clock.Offset, Stretch: c.Testbed.Stretch}},
		timing:   c.Timing(),
	}
	clock := s.follower.slotClock()
	s.gate = tdma.NewGate(tdma.GateConfig{Access: clock.Real(s.timing.Access()), Guard: clock.Real(tdma.Guard), Limits: tdma.Limits{Length: 1}})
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
		p, isProbe := decode(f.Ethernet)
		if clock := s.follower.slotClock(); isProbe && (p.To == broadcast || p.To == s.address) {
			s.receiver.add(p, sample{clock.At(f.At).Sub(p.Start), f.Rate, f.Signal, clock.At(f.At), f.Stamp / clock.Real(1)})
		}
		if peer, _ := s.receiver.peer(); ether.Type(f.Ethernet) == etherType && ether.Source(f.Ethernet) == peer {
			s.follower.hear(f, isProbe)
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
	agreement, err := s.agree(ctx)
	if err != nil {
		return Result{}, err
	}
	time.Sleep(settleTime)
	missed := s.gate.Counts().BeaconsMissed
	if err := s.burst(ctx, broadcasting, broadcast, &s.next.Broadcasts); err != nil {
		return Result{}, err
	}
	if err := s.burst(ctx, unicasting, peer, &s.next.Unicasts); err != nil {
		return Result{}, err
	}
	r := Result{Interface: s.name, Agreement: agreement, overTheAir: s.overTheAir() && agreement.Reached, Sent: int(s.next.Broadcasts + s.next.Unicasts), Skipped: int(s.gate.Counts().BeaconsMissed - missed)}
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
		if err := s.planFrame(encode, s.next.encode(payload), window); err != nil {
			return err
		}
	}
	s.gate.Commit()
	return nil
}

func (s *station) planFrame(encode func(buf, frame []byte) ([]byte, int, error), frame []byte, window tdma.Window) error {
	wire, socket, err := encode(nil, frame)
	if err == nil {
		airtime := s.timing.Airtime(len(frame)-ethernetHeader) * time.Duration(max(s.Config.Testbed.Stretch, 1))
		s.gate.Plan(tdma.Frame{Socket: socket, Bytes: wire, Airtime: airtime}, window)
	}
	return err
}

// send has the gate send a probe or a pair in our next slot, and waits for that slot.
func (s *station) send(ctx context.Context) error {
	length, clock := s.timing.Slot, s.follower.slotClock()
	earliest := clock.At(unit.InstantOf(time.Now().Add(planAhead))).Slot(length) + 1
	slot := earliest + (s.ownSlot-earliest%roundSlots+roundSlots)%roundSlots
	s.next.Start = slot.Start(length)
	window := tdma.Window{Start: clock.System(s.next.Start), End: clock.System((slot + 1).Start(length))}
	if err := s.plan(window); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return errors.New("interrupted")
	case <-time.After(min(time.Until(window.End.Time()), time.Second)): // the clock may be stepped
	}
	return s.tend()
}

// tend looks after the radio, if that is due.
func (s *station) tend() error {
	if time.Since(s.radioChecked) < radioCheckInterval {
		return nil
	}
	written := s.gate.Progress().Beacons
	s.radio.Handed(int(written - s.reported))
	s.radioChecked, s.reported = time.Now(), written
	return s.radio.Tend()
}
