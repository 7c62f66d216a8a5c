package ocb

import (
	"encoding/binary"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"cpsd/ocb/internal/dot11"
	"cpsd/unit"
)

// BufferSize is the room that Receive needs for any frame.
const BufferSize = 4096

// A Frame is a data frame from another station.
type Frame struct {
	// Ethernet is the frame with its header. It lies in the buffer given to Receive.
	Ethernet []byte
	// At is a little after its end: when the kernel got it, less the time for
	// which the card is known to hold frames back.
	At unit.Instant
	// Signal and Rate are zero if the driver does not tell.
	Signal unit.DBm
	Rate   unit.Mbps
	// Stamp is when it came by the card's own clock, which no delay in the host moves,
	// or zero if the driver does not tell. Compare only those of equally long frames:
	// Linux moves it from the frame's end to its start, and 6.12 errs in that at 10 MHz.
	Stamp time.Duration
}

type receiver struct {
	conn             *packet.Conn
	raw              syscall.RawConn
	width            unit.MHz
	closed           atomic.Bool
	echoes, overruns atomic.Uint64
	receiveDelay     atomic.Int64 // a time.Duration

	decoder dot11.Decoder
	// try is the method recvmsg, bound once to save an allocation. The rest are its arguments and results.
	try    func(fd uintptr) bool
	header unix.Msghdr
	into   unix.Iovec
	length uintptr
	errno  unix.Errno
	stamp  [64]byte
}

func newReceiver(width unit.MHz) (*receiver, error) {
	conn, err := rawSocket(func(fd int) error {
		// Forcing is refused in a user namespace, where the default must do.
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, receiveBuffer)
		// Prefer the option of Linux 5.1: on 32-bit machines the older one ends in 2038.
		if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1) == nil {
			return nil
		}
		return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_OLD, 1)
	})
	if err != nil {
		return nil, err
	}
	raw, err := conn.SyscallConn()
	in := &receiver{conn: conn, raw: raw, width: width}
	in.try = in.recvmsg
	return in, err
}

func (in *receiver) listen(monitor int, receiveDelay time.Duration) error {
	in.receiveDelay.Store(int64(receiveDelay))
	all := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	return control(in.conn, func(fd int) error {
		return unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: monitor})
	})
}

func (in *receiver) countOverruns() uint64 {
	stats, err := in.conn.Stats() // reading resets them
	if err != nil {
		return in.overruns.Load()
	}
	return in.overruns.Add(uint64(stats.Drops))
}

func (in *receiver) close() error {
	in.closed.Store(true)
	return in.conn.Close()
}

// Receive waits for the next OCB data frame of another station, whoever it is
// for, and even if that station uses our address. It waits through the radio's
// faults, and returns net.ErrClosed after Close. Keep calling it: it also reads
// the card's confirmations, without which Tend reports a stall.
func (r *Radio) Receive(buf []byte) (Frame, error) {
	if len(buf) < BufferSize {
		return Frame{}, io.ErrShortBuffer
	}
	in := r.in
	for {
		packet, at, err := in.read(buf)
		switch {
		case in.closed.Load():
			return Frame{}, net.ErrClosed
		case errors.Is(err, unix.ENETDOWN): // returned once, when the monitor goes down
			continue
		case err != nil:
			return Frame{}, err
		}
		capture, ok := dot11.Parse(packet)
		if !ok {
			continue
		}
		if capture.Echo {
			in.echoes.Add(1)
		} else if ethernet, ok := in.decoder.Ethernet(capture); ok {
			return Frame{ethernet, at.Add(-time.Duration(in.receiveDelay.Load())), capture.Signal, capture.Rate(in.width), capture.Stamp}, nil
		}
	}
}

// read returns the next packet, or none if it was too long to be a frame.
func (in *receiver) read(buf []byte) ([]byte, unit.Instant, error) {
	in.into.Base = &buf[0]
	in.into.SetLen(len(buf))
	if err := in.raw.Read(in.try); err != nil {
		return nil, 0, err
	}
	if in.errno != 0 {
		return nil, 0, in.errno
	}
	if in.header.Flags&unix.MSG_TRUNC != 0 {
		return nil, 0, nil
	}
	return buf[:in.length], timestamp(in.stamp[:in.header.Controllen]), nil
}

// recvmsg is unix.Recvmsg without its allocation for each frame.
func (in *receiver) recvmsg(fd uintptr) (done bool) {
	in.header = unix.Msghdr{Iov: &in.into, Iovlen: 1, Control: &in.stamp[0]}
	in.header.SetControllen(len(in.stamp))
	in.length, _, in.errno = unix.Syscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&in.header)), unix.MSG_DONTWAIT)
	return in.errno != unix.EAGAIN
}

// timestamp reads the only control message that the socket gets.
func timestamp(control []byte) unit.Instant {
	order := binary.NativeEndian
	if len(control) >= unix.SizeofCmsghdr {
		switch _, t, _, _ := unix.ParseOneSocketControlMessage(control); len(t) {
		case 16:
			return unit.Instant(order.Uint64(t)*uint64(time.Second) + order.Uint64(t[8:]))
		case 8:
			return unit.Instant(uint64(order.Uint32(t))*uint64(time.Second) + uint64(order.Uint32(t[4:])))
		}
	}
	return unit.InstantOf(time.Now())
}
