package ocb

import (
	"errors"
	"hash/maphash"
	"sync/atomic"

	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"cpsd/ocb/internal/dot11"
)

// The errors of Encode and Send.
var (
	ErrDown  = errors.New("the radio is not on the air")
	ErrFrame = errors.New("not an Ethernet frame that fits the radio")
)

// MaxPayload is the most bytes that a frame can carry after its Ethernet header.
const MaxPayload = linkMTU - dot11.Growth

// A sendSocket sends on one interface, past the fence.
type sendSocket struct {
	conn *packet.Conn
	fd   int
}

func newSendSocket() (o sendSocket, err error) {
	o.conn, err = rawSocket(func(fd int) error {
		o.fd = fd
		return errors.Join( // one for each layer of the fence
			unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_QDISC_BYPASS, 1),
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_MARK, gateMark),
		)
	})
	return o, err
}

// bind chooses the interface. With an index of zero, writes fail.
func (o sendSocket) bind(index int) error {
	return unix.Bind(o.fd, &unix.SockaddrLinklayer{Ifindex: index})
}

// held returns the bytes of memory that frames take while the kernel or the driver has them.
func (o sendSocket) held() int {
	n, _ := unix.IoctlGetUint32(o.fd, unix.SIOCOUTQ) // it cannot fail on an open packet socket
	return int(n)
}

type sender struct {
	ocb, monitor            sendSocket
	onAir                   atomic.Bool
	sent, lost, unconfirmed atomic.Uint64

	injector     dot11.Injector
	buf, wrapped [BufferSize]byte
}

func newSender(cfg Config) (s *sender, err error) {
	s = &sender{injector: dot11.Injector{Rate: dot11.Nominal(cfg.Rate, cfg.Width), Seed: maphash.MakeSeed()}}
	if s.ocb, err = newSendSocket(); err != nil {
		return nil, err
	}
	if s.monitor, err = newSendSocket(); err != nil {
		return nil, errors.Join(err, s.ocb.conn.Close())
	}
	return s, nil
}

func (s *sender) start(path Path, ocb, monitor int) error {
	if path == PathInject {
		ocb = 0
	}
	err := errors.Join(s.ocb.bind(ocb), s.monitor.bind(monitor))
	s.onAir.Store(err == nil)
	return err
}

// stop refuses frames from now on, even those already encoded.
func (s *sender) stop() {
	s.onAir.Store(false)
	_, _ = s.ocb.bind(0), s.monitor.bind(0) // binding to nothing cannot fail
}

func (s *sender) close() error { return errors.Join(s.ocb.conn.Close(), s.monitor.conn.Close()) }

// admit returns why a frame cannot be sent, or nil.
func (s *sender) admit(frame []byte, maxPayload int) error {
	switch {
	case len(frame) < dot11.EthernetHeader || len(frame) > dot11.EthernetHeader+maxPayload:
		return ErrFrame
	case !s.onAir.Load():
		return ErrDown
	}
	return nil
}

// Encode prepares an Ethernet frame for a real-time thread, which then needs
// only write(2) the bytes to the socket, for one attempt at the configured rate.
// The write never blocks, and fails while the radio is off the air. The socket
// is valid until Close. Count the writes that succeed with Handed.
//
// Encode writes over buf, and allocates nothing if that holds BufferSize bytes.
// Calls of Encode and Send must not overlap.
func (r *Radio) Encode(buf, frame []byte) (wire []byte, socket int, err error) {
	s := r.out
	if err := s.admit(frame, MaxPayload); err != nil {
		return nil, -1, err
	}
	state, unicast := r.state.Load(), !dot11.IsGroup(frame)
	if unicast && state.Wrapped != "" {
		frame, unicast = dot11.AppendWrapped(s.wrapped[:0], frame), false
	}
	// The OCB interface numbers all its frames in one sequence, which would tie a pseudonym to the last.
	pseudonym := [6]byte(frame[6:]) != state.Address && state.Wrapped == ""
	if unicast || pseudonym || state.Path == PathInject {
		return s.injector.Append(buf[:0], frame), s.monitor.fd, nil
	}
	return append(buf[:0], frame...), s.ocb.fd, nil
}

// Handed counts frames that were encoded and then written.
func (r *Radio) Handed(frames int) { r.out.sent.Add(uint64(frames)) }

// Send encodes a frame and writes it to the card at once. It does not wait,
// allocate or take a lock, and must not overlap Close.
func (r *Radio) Send(frame []byte) error {
	wire, socket, err := r.Encode(r.out.buf[:], frame)
	if err != nil {
		return err
	}
	if _, err := unix.Write(socket, wire); err != nil {
		return err
	}
	r.Handed(1)
	return nil
}
