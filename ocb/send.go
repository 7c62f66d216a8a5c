package ocb

import (
	"errors"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"cpsd/ocb/internal/dot11"
)

// The errors of Send, besides the kernel's own.
var (
	ErrDown  = errors.New("the radio is not on the air")
	ErrFull  = errors.New("the card's queue is full")
	ErrFrame = errors.New("not an Ethernet frame that fits the radio")
)

// MaxPayload is the most bytes that a frame can carry after its Ethernet header.
const MaxPayload = linkMTU - dot11.Growth

// A route is where frames go while the radio is on the air.
type route struct {
	ocb, monitor unix.RawSockaddrLinklayer
	injectAll    bool
}

type sender struct {
	conn *packet.Conn
	// fd is conn's. Send goes round the runtime's poller, which takes locks.
	fd    uintptr
	route atomic.Pointer[route]
	// busy is set during Send, and probe asks it to inject the next frame.
	busy, probe    atomic.Bool
	sent, injected atomic.Uint64

	injector dot11.Injector
	buf      [dot11.EthernetHeader + linkMTU]byte
}

func newSender(cfg Config) (s *sender, err error) {
	s = &sender{injector: dot11.Injector{Rate: dot11.Nominal(cfg.Rate, cfg.Width)}}
	s.conn, err = rawSocket(func(fd int) error {
		s.fd = uintptr(fd)
		return errors.Join( // one for each layer of the fence
			unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, 1),
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_MARK, gateMark),
		)
	})
	return s, err
}

func (s *sender) start(path Path, ocb, monitor int) {
	to := func(index int) unix.RawSockaddrLinklayer {
		return unix.RawSockaddrLinklayer{Family: unix.AF_PACKET, Ifindex: int32(index)}
	}
	s.route.Store(&route{to(ocb), to(monitor), path == PathInject})
}

// stop returns once no frame is on its way to the kernel, and none will be.
func (s *sender) stop() {
	s.route.Store(nil)
	for s.busy.Load() {
		time.Sleep(100 * time.Microsecond)
	}
}

// Send hands an Ethernet frame to the card, for one attempt at the configured
// rate. It does not wait, allocate or take a lock, so a real-time thread may
// call it.
func (r *Radio) Send(frame []byte) error {
	if len(frame) < dot11.EthernetHeader || len(frame) > dot11.EthernetHeader+MaxPayload {
		return ErrFrame
	}
	s := r.out
	s.busy.Store(true)
	defer s.busy.Store(false)
	route := s.route.Load()
	if route == nil {
		return ErrDown
	}
	to := &route.ocb
	if route.injectAll || !dot11.IsGroup(frame) || s.probe.Swap(false) {
		frame, to = s.injector.Append(s.buf[:0], frame), &route.monitor
		s.injected.Add(1)
	}
	// A raw call keeps the thread's place in the runtime, which it might have to wait to regain.
	_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, s.fd, uintptr(unsafe.Pointer(&frame[0])), uintptr(len(frame)),
		unix.MSG_DONTWAIT, uintptr(unsafe.Pointer(to)), unix.SizeofSockaddrLinklayer)
	switch errno {
	case 0:
		s.sent.Add(1)
		return nil
	case unix.ENETDOWN, unix.ENXIO, unix.ENODEV:
		return ErrDown
	case unix.EAGAIN, unix.ENOBUFS:
		return ErrFull
	}
	return errno // below 256, so the runtime has it boxed already
}
