package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/tap"
	"cpsd/ocb"
	"cpsd/tdma"
)

// tendInterval is how often the radios are checked and mended.
const tendInterval = 400 * time.Millisecond

// A host is the daemon's seams to the machine.
type host struct {
	openRadio   func(ocb.Config) (radio, error)
	openTAP     func(name string, mtu int) (device, error)
	kernelClock func() (tdma.KernelClock, error)
}

var linux = host{
	openRadio:   func(c ocb.Config) (radio, error) { return ocb.Open(c) },
	openTAP:     func(name string, mtu int) (device, error) { return tap.Open(name, mtu) },
	kernelClock: tdma.ReadKernelClock,
}

// A radio is an ocb.Radio.
type radio interface {
	Tend() error
	State() ocb.State
	SetAddress([6]byte)
	Encode(buf, frame []byte) (wire []byte, socket int, err error)
	Handed(frames int)
	Receive(buf []byte) (ocb.Frame, error)
	io.Closer
}

// A device is a tap.Device.
type device interface {
	io.ReadWriteCloser
	Tend(address [6]byte) (overflows uint64, err error)
}

// A station is a radio, with what the daemon knows of it.
type station struct {
	radio
	name string
	// problem is what the last Tend found. The daemon's lock guards it.
	problem *ocb.Problem
	// handed counts the writes that the radio has been told of.
	handed uint64
}

func (d *daemon) dataRadio() *station   { return d.radios[0] }
func (d *daemon) beaconRadio() *station { return d.radios[len(d.radios)-1] }

// openRadios opens the radios, and fails if one is another cpsd's.
func (d *daemon) openRadios() error {
	wanted := d.cfg.Radios()
	if !d.scheduled() {
		wanted = wanted[:1] // there are no beacons
	}
	for _, c := range wanted {
		r, err := d.host.openRadio(c)
		if err == nil {
			d.radios = append(d.radios, &station{radio: r, name: c.Interface})
			err = r.Tend()
		}
		if _, err := d.sort(err); err != nil {
			return err
		}
	}
	return nil
}

// sort tells a radio's problem that can be waited out from an error that cannot.
func (d *daemon) sort(err error) (*ocb.Problem, error) {
	p, ok := errors.AsType[*ocb.Problem](err)
	switch {
	case ok && p.Cause == ocb.BadConfig:
		return nil, &config.Error{File: d.path, Err: p}
	case ok && !p.Fatal():
		return p, nil
	}
	return nil, err
}

func (d *daemon) closeRadios() (err error) {
	for _, s := range d.radios {
		err = errors.Join(err, s.Close())
	}
	return err
}

func (d *daemon) tendHost(ctx context.Context) error {
	ticker := time.NewTicker(tendInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
			if err := d.tend(); err != nil {
				return err
			}
		}
	}
}

// tend checks and mends the radios and the TAP device.
func (d *daemon) tend() error {
	for _, s := range d.radios {
		if err := d.tendRadio(s); err != nil {
			return err
		}
	}
	return d.tendTAP()
}

func (d *daemon) tendRadio(s *station) error {
	var handed uint64
	progress := d.gate.Progress()
	if s == d.dataRadio() {
		handed += progress.Frames
	} else if address := d.dataRadio().State().Address; address != [6]byte{} {
		s.SetAddress(address) // neighbours know a node by the source of its beacons
	}
	if s == d.beaconRadio() {
		handed += progress.Beacons
	}
	s.Handed(int(handed - s.handed))
	s.handed = handed

	problem, err := d.sort(s.Tend())
	if err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	was := s.problem
	s.problem = problem
	if was != nil && problem == nil {
		d.note("radio_recovered", s.name+" is on the air again. Until now: "+was.Detail, "")
	}
	if (was == nil) != (problem == nil) {
		d.review()
	}
	return nil
}

func (d *daemon) tendTAP() error {
	address := d.dataRadio().State().Address
	overflows, err := d.tap.Tend(address)
	d.mu.Lock()
	defer d.mu.Unlock()
	if err != nil {
		d.note("tap_unreadable", fmt.Sprintf("cannot look after %s: %v", d.cfg.TAP.Name, err), "")
	} else {
		d.overflows = overflows
	}
	if address != d.address {
		return d.renew(address)
	}
	return nil
}
