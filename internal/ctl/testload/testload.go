// Package testload owns the sending of numbered test frames, and the counting of others'.
package testload

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/mdlayher/packet"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/load"
	"cpsd/tdma"
	"cpsd/unit"
)

const (
	// lookEvery is how often the daemon is asked where the node is: as often as a CAM may be due.
	lookEvery = 100 * time.Millisecond
	// speedSpan is the time over which the speed is taken. Tuned: a shorter one makes CAMs of a position's noise.
	speedSpan = time.Second
	// standing is the speed below which the heading is kept, in m/s.
	standing = 1
	// maxSenders bounds the memory that others can take.
	maxSenders = 4096
)

// Options say what to send.
type Options struct {
	// Shape is load.CAM or load.BSM. Without one, frames of Bytes go about every Period.
	Shape  load.Name
	Bytes  int
	Period time.Duration
	// Status asks the daemon.
	Status func(context.Context) (control.Status, error)
}

// A Result counts the frames of a run.
type Result struct {
	// Made counts ours, and Refused those of them that the device did not take.
	Made    int       `json:"made"`
	Refused int       `json:"refused"`
	Senders []*Sender `json:"senders"`
}

// A Sender is another node's run.
type Sender struct {
	Address string `json:"address"`
	// Made counts its frames from the first that came to the last, and Received those that came.
	Made     int `json:"made"`
	Received int `json:"received"`
	first    uint32
}

// Run sends until ctx ends.
func Run(ctx context.Context, o Options) (Result, error) {
	status, err := o.Status(ctx)
	if err != nil {
		return Result{}, err
	} else if o.Bytes > status.TAP.MTU {
		return Result{}, fmt.Errorf("a frame of %d bytes does not fit a slot: give --bytes %d or less", o.Bytes, status.TAP.MTU)
	}
	device, err := net.InterfaceByName(status.TAP.Name)
	if err != nil {
		return Result{}, fmt.Errorf("cpsd's device %s is not here: run this in its network namespace (%w)", status.TAP.Name, err)
	}
	conn, err := packet.Listen(device, packet.Raw, ether.TestType, nil)
	if errors.Is(err, os.ErrPermission) {
		return Result{}, errors.New("test frames need a raw socket: run this with sudo")
	} else if err != nil {
		return Result{}, err
	}
	heard := make(chan []*Sender)
	go func() { heard <- count(conn) }()
	s := sender{Options: o, conn: conn, from: cps.Address(device.HardwareAddr), run: rand.Uint32()}
	s.send(ctx, tdma.Clock{Stretch: status.Schedule.Stretch})
	err = conn.Close()
	s.Senders = <-heard
	return s.Result, err
}

type sender struct {
	Options
	Result
	conn *packet.Conn
	from cps.Address
	run  uint32
	// world runs the simulator's loads in real time. Its one vehicle follows the node, from origin.
	world   world.World
	vehicle *world.Vehicle
	origin  *cps.Position
	// was is where it was at wasAt.
	was   world.Point
	wasAt time.Duration
}

func (s *sender) send(ctx context.Context, clock tdma.Clock) {
	s.vehicle = s.world.Move("node", world.Point{}, 0, world.Velocity{})
	s.world.Every(0, lookEvery, func() bool {
		if status, err := s.Status(ctx); err == nil {
			s.follow(&status)
		}
		return true
	})
	if s.Shape != "" {
		s.Shape.Start(&s.world, s.vehicle, rand.Uint64(), func(_ *world.Vehicle, o load.Offer) {
			if !o.Urgent {
				s.write(o.Bytes)
			}
		})
	} else {
		var again func()
		again = func() { // a tenth early or late, so that hidden senders do not stay in step
			s.write(s.Bytes)
			s.world.At(s.world.Now()+s.Period*9/10+rand.N(s.Period/5), again)
		}
		s.world.At(rand.N(s.Period), again)
	}
	for start := time.Now(); ctx.Err() == nil; time.Sleep(clock.Real(s.world.Next()) - time.Since(start)) {
		s.world.RunThrough(time.Since(start) / clock.Real(1))
	}
}

func (s *sender) write(bytes int) {
	if _, err := s.conn.WriteTo(ether.AppendTest(nil, s.from, s.run, uint32(s.Made), bytes), &packet.Addr{HardwareAddr: ether.Broadcast[:]}); err != nil {
		s.Refused++
	}
	s.Made++
}

// follow takes the node's address, and moves the vehicle to its position.
func (s *sender) follow(status *control.Status) {
	if address, _ := net.ParseMAC(status.Radio.Address); len(address) == len(s.from) {
		s.from = cps.Address(address)
	}
	p, now := status.Position, s.world.Now()
	if p.Lat == nil || p.Lon == nil {
		return
	} else if s.origin == nil {
		s.origin = &cps.Position{Lat: *p.Lat, Lon: *p.Lon}
	}
	const metresPerDegree = 111_195
	at, velocity := world.Point{
		X: unit.Metres(math.Remainder(float64(*p.Lon-s.origin.Lon), 360) * math.Cos(p.Lat.Radians()) * metresPerDegree), Y: unit.Metres(*p.Lat-s.origin.Lat) * metresPerDegree,
	}, s.vehicle.Velocity
	if now-s.wasAt >= speedSpan {
		if velocity = s.was.VelocityTo(at, now-s.wasAt); velocity.Speed() > standing {
			s.vehicle.Heading = velocity.Track()
		}
		s.was, s.wasAt = at, now
	}
	s.world.Move("node", at, now, velocity)
}

// count counts others' test frames until the socket is closed.
func count(conn *packet.Conn) []*Sender {
	senders, byRun, frame := []*Sender{}, map[uint32]*Sender{}, make([]byte, 64)
	for {
		n, _, err := conn.ReadFrom(frame)
		if err != nil && !errors.Is(err, syscall.ENETDOWN) {
			return senders
		}
		run, number, ok := ether.ParseTest(frame[:max(n, 0)])
		if ok && byRun[run] == nil && len(senders) < maxSenders {
			byRun[run] = &Sender{Address: ether.Source(frame).String(), first: number}
			senders = append(senders, byRun[run])
		}
		if s := byRun[run]; ok && s != nil {
			s.Received, s.Made = s.Received+1, max(s.Made, int(int32(number-s.first))+1)
		}
	}
}
