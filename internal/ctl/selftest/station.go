package selftest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"time"

	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

const (
	// A station sends in one slot of every round. The two keep half a round apart.
	round = 8
	// lead is how long before its slot a frame is given to the gate, and lag how
	// long after it the gate has surely dealt with it.
	lead, lag = 5 * time.Millisecond, 100 * time.Millisecond
	// partingTime lets the other station, which began later, finish and hear our totals.
	partingTime  = time.Second
	tendInterval = 400 * time.Millisecond
)

var everyone = [6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

// A station is one card's side of the test.
type station struct {
	Options
	name    string
	address [6]byte
	radio   *ocb.Radio
	gate    *tdma.Gate
	clock   tdma.Clock
	timing  tdma.Timing
	ear     ear

	// next is the probe to send, and turn its slot in the round.
	next   probe
	turn   unit.Slot
	tended time.Time
	told   uint64
}

func newStation(name string, radio *ocb.Radio, o Options) *station {
	c := &o.Config
	s := &station{
		Options: o, name: name, radio: radio, address: radio.State().Address,
		clock:  tdma.Clock{Offset: c.Clock.Offset, Stretch: c.Testbed.Stretch},
		timing: c.Timing(),
	}
	s.gate = tdma.NewGate(tdma.GateConfig{Access: s.clock.Real(s.timing.Access()), Guard: s.clock.Real(tdma.Guard), Limits: tdma.Limits{Length: 1}})
	s.next.From = s.address
	return s
}

func (s *station) listen() {
	buf := make([]byte, ocb.BufferSize)
	for {
		f, err := s.radio.Receive(buf)
		if err != nil {
			return // closed, or broken so that nothing is heard, which the result says
		}
		if p, ok := decode(f.Ethernet); ok && (p.To == everyone || p.To == s.address) {
			s.ear.hear(p, sample{s.clock.At(f.At).Sub(p.Start), f.Rate, f.Signal})
		}
	}
}

func (s *station) run(ctx context.Context) (Result, error) {
	go s.listen()
	peer, err := s.meet(ctx)
	if err != nil {
		return Result{}, err
	}
	s.Progress(fmt.Sprintf("%s hears %s, and sends for %v", s.name, net.HardwareAddr(peer[:]), s.Duration))
	if s.turn = 0; bytes.Compare(s.address[:], peer[:]) > 0 {
		s.turn = round / 2
	}
	missed := s.gate.Counts().BeaconsMissed
	if err := s.burst(ctx, broadcasting, everyone, &s.next.Broadcasts); err != nil {
		return Result{}, err
	}
	if err := s.burst(ctx, unicasting, peer, &s.next.Unicasts); err != nil {
		return Result{}, err
	}
	r := Result{Interface: s.name, Sent: int(s.next.Broadcasts + s.next.Unicasts), Skipped: int(s.gate.Counts().BeaconsMissed - missed)}
	s.next.Phase, s.next.To = parting, everyone
	// The other may send for longer than we do. Its silence ends the wait too.
	for start := time.Now(); time.Since(start) < partingTime || s.ear.expectsMore(partingTime); {
		if err := s.send(ctx); err != nil {
			return Result{}, err
		}
	}
	s.ear.report(&r)
	r.judge(s.timing, s.Config.Schedule.Target)
	return r, nil
}

// meet greets in random slots until the other card is heard.
func (s *station) meet(ctx context.Context) ([6]byte, error) {
	s.Progress(fmt.Sprintf("%s waits up to %v for the other card", s.name, s.Wait))
	s.next.Phase, s.next.To = greeting, everyone
	for start := time.Now(); time.Since(start) < s.Wait; {
		if peer, ok := s.ear.peer(); ok && peer == s.address {
			return peer, fmt.Errorf("the other card has the address of %s too: give one of them another with `ip link set`", s.name)
		} else if ok {
			return peer, nil
		}
		s.turn = rand.N[unit.Slot](round)
		if err := s.send(ctx); err != nil {
			return everyone, err
		}
	}
	return everyone, fmt.Errorf("%s heard no other card in %v: run `cpsctl selftest` there too, with the same frequency and width, and check the antennas", s.name, s.Wait)
}

// burst sends for half of the test, and keeps count of what was handed over.
func (s *station) burst(ctx context.Context, p phase, to [6]byte, count *uint32) error {
	s.next.Phase, s.next.To = p, to
	time.Sleep(lag)
	before := s.gate.Progress().Beacons
	for start := time.Now(); time.Since(start) < s.Duration/2; {
		if err := s.send(ctx); err != nil {
			return err
		}
		*count = uint32(s.gate.Progress().Beacons - before)
	}
	time.Sleep(lag)
	*count = uint32(s.gate.Progress().Beacons - before)
	return nil
}

// send has the gate send a probe that fills our next slot, and waits for that slot.
func (s *station) send(ctx context.Context) error {
	length := s.timing.Slot
	earliest := s.clock.At(unit.InstantOf(time.Now().Add(lead))).Slot(length) + 1
	slot := earliest + (s.turn-earliest%round+round)%round
	s.next.Start = slot.Start(length)
	frame := s.next.encode(s.timing.MTU())
	wire, socket, err := s.radio.Encode(nil, frame)
	if err != nil {
		return err
	}
	window := tdma.Window{Start: s.clock.System(s.next.Start), End: s.clock.System((slot + 1).Start(length))}
	s.gate.Plan(tdma.Frame{Socket: socket, Bytes: wire, Airtime: s.clock.Real(s.timing.Airtime(len(frame) - ethernetHeader))}, window)
	s.gate.Commit()
	select {
	case <-ctx.Done():
		return errors.New("interrupted")
	case <-time.After(min(time.Until(window.End.Time()), time.Second)): // the clock may be stepped
	}
	if time.Since(s.tended) < tendInterval {
		return nil
	}
	handed := s.gate.Progress().Beacons
	s.radio.Handed(int(handed - s.told))
	s.tended, s.told = time.Now(), handed
	return s.radio.Tend()
}
