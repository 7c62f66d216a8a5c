package daemon

import (
	"errors"
	"io"

	"cpsd/internal/cpuidle"
	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/plan"
	"cpsd/internal/daemon/tap"
	"cpsd/ocb"
	"cpsd/tdma"
)

// A host is all that the daemon takes from the machine, so that a test can replace it.
type host struct {
	system      cpuidle.System
	openRadio   func(ocb.Config) (card, error)
	openTAP     func(name string, mtu int) (device, error)
	kernelClock func() (tdma.KernelClock, error)
}

var linux = host{
	system:      cpuidle.Host,
	openRadio:   func(c ocb.Config) (card, error) { return ocb.Open(c) },
	openTAP:     func(name string, mtu int) (device, error) { return tap.Open(name, mtu) },
	kernelClock: tdma.ReadKernelClock,
}

// A card is an ocb.Radio.
type card interface {
	plan.Radio
	io.Closer
	EncodeVoice(buf, frame []byte) (wire []byte, socket int, err error)
	Tend() error
	State() ocb.State
	SetAddress([6]byte)
	Handed(frames int)
	Receive(buf []byte) (ocb.Frame, error)
}

// A device is a tap.Device.
type device interface {
	io.ReadWriteCloser
	MarkPriorities([]int) error
	Maintain(card [6]byte) (overflows uint64, err error)
	Address() [6]byte
}

// A radio is a card in use.
type radio struct {
	card
	name string
	// configPath is the file to blame for a setting that the card refuses.
	configPath string
	// written counts the gate's writes that the card has been told of.
	written uint64
}

// problem separates a fault that can be waited out from an error that cannot.
func (r *radio) problem(err error) (*ocb.Problem, error) {
	p, ok := errors.AsType[*ocb.Problem](err)
	switch {
	case ok && p.Cause == ocb.BadConfig:
		return nil, &config.Error{File: r.configPath, Err: p}
	case ok && !p.Fatal():
		return p, nil
	}
	return nil, err
}

// A voiceRadio prepares frames in the voice class, where the short backoff is in force.
type voiceRadio struct{ card card }

func (v voiceRadio) Encode(buf, frame []byte) ([]byte, int, error) {
	return v.card.EncodeVoice(buf, frame)
}

// radios are the data radio, and then the control radio if there is one.
type radios []*radio

func (all radios) data() *radio   { return all[0] }
func (all radios) beacon() *radio { return all[len(all)-1] }

// openRadios fails if a radio is another cpsd's. Close what it returns even then.
func openRadios(h host, cfg *config.Config, configPath string) (all radios, _ error) {
	wanted := cfg.Radios()
	if cfg.MAC != config.CPS {
		wanted = wanted[:1] // there are no beacons
	}
	for _, c := range wanted {
		opened, err := h.openRadio(c)
		r := &radio{card: opened, name: c.Interface, configPath: configPath}
		if err == nil {
			all = append(all, r)
			err = r.Tend()
		}
		if _, err := r.problem(err); err != nil {
			return all, err
		}
	}
	return all, nil
}

// maintain checks and mends one of the radios, and returns its fault, if any.
// The card needs the gate's progress to notice that frames never leave.
func (all radios) maintain(r *radio, progress tdma.Progress) (*ocb.Problem, error) {
	var written uint64
	if r == all.data() {
		written += progress.Frames + progress.Repeats
	} else if address := all.data().State().Address; address != [6]byte{} {
		r.SetAddress(address) // neighbours know a node by the source of its beacons
	}
	if r == all.beacon() {
		written += progress.Beacons
	}
	r.Handed(int(written - r.written))
	r.written = written
	return r.problem(r.Tend())
}

func (all radios) Close() (err error) {
	for _, r := range all {
		err = errors.Join(err, r.Close())
	}
	return err
}
