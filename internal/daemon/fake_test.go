package daemon

import (
	"errors"
	"net"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

// socketPair returns the two ends of a channel for frames.
func socketPair(t testing.TB) (near, far *os.File) {
	t.Helper()
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	near, far = os.NewFile(uintptr(pair[0]), "near"), os.NewFile(uintptr(pair[1]), "far")
	t.Cleanup(func() { _, _ = near.Close(), far.Close() })
	return near, far
}

// A fakeRadio carries Ethernet frames over a socket.
type fakeRadio struct {
	*os.File
	socket  int
	address [6]byte
	driver  string
	problem atomic.Pointer[ocb.Problem]
}

func newFakeRadio(air *os.File, address [6]byte) *fakeRadio {
	r := &fakeRadio{File: air, address: address}
	raw, _ := air.SyscallConn() // it fails only on a nil file
	_ = raw.Control(func(fd uintptr) { r.socket = int(fd) })
	return r
}

func (r *fakeRadio) Tend() error {
	if p := r.problem.Load(); p != nil {
		return p
	}
	return nil
}

func (r *fakeRadio) State() ocb.State {
	return ocb.State{OnAir: r.problem.Load() == nil, Address: r.address, Driver: r.driver}
}

func (r *fakeRadio) SetAddress([6]byte) {}
func (r *fakeRadio) Handed(int)         {}

func (r *fakeRadio) Encode(buf, frame []byte) ([]byte, int, error) {
	if r.problem.Load() != nil {
		return nil, 0, ocb.ErrDown
	}
	return append(buf[:0], frame...), r.socket, nil
}

func (r *fakeRadio) EncodeVoice(buf, frame []byte) ([]byte, int, error) { return r.Encode(buf, frame) }

func (r *fakeRadio) Receive(buf []byte) (ocb.Frame, error) {
	n, err := r.Read(buf)
	if errors.Is(err, os.ErrClosed) {
		err = net.ErrClosed
	}
	return ocb.Frame{Ethernet: buf[:max(n, 0)], At: unit.InstantOf(time.Now()), Signal: -70}, err
}

type fakeTAP struct {
	*os.File
	// chosen is the address that a user has set, or nil.
	chosen *atomic.Pointer[[6]byte]
}

func (t fakeTAP) Address() (address [6]byte) {
	if chosen := t.chosen.Load(); chosen != nil {
		address = *chosen
	}
	return address
}

func (fakeTAP) MarkPriorities([]int) error { return nil }

func (fakeTAP) Maintain([6]byte) (uint64, error) { return 0, nil }

// A fakeHost has one radio, and a clock whose state a test sets.
type fakeHost struct {
	radio *fakeRadio
	tap   fakeTAP
	clock atomic.Pointer[tdma.KernelClock]
}

func newFakeHost(air, tap *os.File, address [6]byte) *fakeHost {
	h := &fakeHost{radio: newFakeRadio(air, address), tap: fakeTAP{tap, new(atomic.Pointer[[6]byte])}}
	h.clock.Store(&tdma.KernelClock{Error: time.Microsecond})
	return h
}

func (h *fakeHost) asHost() host {
	return host{
		system:      "/nonexistent", // so that no test limits this machine's sleep
		openRadio:   func(ocb.Config) (card, error) { return h.radio, nil },
		openTAP:     func(string, int) (device, error) { return h.tap, nil },
		kernelClock: func() (tdma.KernelClock, error) { return *h.clock.Load(), nil },
	}
}
