package medium

import (
	"encoding/binary"
	"errors"
	"fmt"
	"syscall"
	"time"
	"unsafe"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"cpsd/unit"
)

// The generic netlink family of the kernel's mac80211_hwsim.h.
const (
	familyName = "MAC80211_HWSIM"

	cmdRegister = 1
	cmdFrame    = 2
	cmdTxInfo   = 3
	cmdNewRadio = 4
	cmdDelRadio = 5

	attrReceiver    = 1
	attrTransmitter = 2
	attrFrame       = 3
	attrFlags       = 4
	attrRxRate      = 5
	attrSignal      = 6
	attrTxInfo      = 7
	attrCookie      = 8
	attrRadioID     = 10
	attrCustomReg   = 12
	attrFrequency   = 19
	attrPermAddress = 22

	flagAcknowledged = 1 << 2
	// customReg picks the rules that regtest=5 gives, which open 5855 to 5925 MHz.
	customReg = 0
)

// socketBuffer holds all the frames that the cards can, in bytes.
const socketBuffer = 16 << 20

// hwsim is the connection to the kernel's simulated radios. It moves frames with
// plain system calls and reused buffers, because under emulation the medium's cost
// decides how long every test takes.
type hwsim struct {
	control, frames *genetlink.Conn
	family          uint16
	fd              int
	in, out         []byte
}

func dialHwsim() (_ *hwsim, err error) {
	h := &hwsim{in: make([]byte, 8192)}
	defer func() {
		if err != nil {
			h.close()
		}
	}()
	if h.control, err = genetlink.Dial(nil); err != nil {
		return nil, err
	}
	family, err := h.control.GetFamily(familyName)
	if err != nil {
		return nil, err
	}
	h.family = family.ID
	if h.frames, err = genetlink.Dial(nil); err != nil {
		return nil, err
	}
	if err = h.execute(h.frames, cmdRegister); err != nil {
		return nil, fmt.Errorf("registering as hwsim's medium, which takes root: %w", err)
	}
	return h, h.detach()
}

// detach takes the socket for frames away from Go's poller, which would
// otherwise wake a second thread for each of them.
func (h *hwsim) detach() error {
	raw, err := h.frames.SyscallConn()
	if err != nil {
		return err
	}
	var dupErr error
	if err := errors.Join(raw.Control(func(fd uintptr) { h.fd, dupErr = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 3) }), dupErr); err != nil {
		return err
	}
	frames := h.frames
	h.frames = nil
	return errors.Join(frames.Close(), unix.SetNonblock(h.fd, true),
		unix.SetsockoptInt(h.fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer),
		unix.SetsockoptInt(h.fd, unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, socketBuffer),
		unix.SetsockoptInt(h.fd, unix.SOL_NETLINK, unix.NETLINK_CAP_ACK, 1))
}

func (h *hwsim) close() {
	for _, conn := range []*genetlink.Conn{h.control, h.frames} {
		if conn != nil {
			_ = conn.Close() // nothing is waiting to be written
		}
	}
	if h.fd > 0 {
		_ = unix.Close(h.fd)
	}
}

func (h *hwsim) execute(conn *genetlink.Conn, command uint8, attrs ...netlink.Attribute) error {
	data, err := netlink.MarshalAttributes(attrs)
	if err != nil {
		return err
	}
	message := genetlink.Message{Header: genetlink.Header{Command: command, Version: 1}, Data: data}
	_, err = conn.Execute(message, h.family, netlink.Request|netlink.Acknowledge)
	return err
}

func (h *hwsim) newRadio(address Address) (uint32, error) {
	err := h.execute(h.control, cmdNewRadio,
		netlink.Attribute{Type: attrPermAddress, Data: address[:]},
		netlink.Attribute{Type: attrCustomReg, Data: u32(customReg)})
	// hwsim answers with the radio's number in the field of a negative error code.
	var errno syscall.Errno
	if errors.As(err, &errno) && int32(errno) < 0 {
		return uint32(-int32(errno)), nil
	}
	return 0, err
}

func (h *hwsim) deleteRadio(id uint32) error {
	// hwsim looks for it in the network namespace of the socket that asks.
	conn, err := genetlink.Dial(nil)
	if err != nil {
		return err
	}
	defer conn.Close()
	return h.execute(conn, cmdDelRadio, netlink.Attribute{Type: attrRadioID, Data: u32(id)})
}

// A handover is a frame that a radio's driver was given.
type handover struct {
	radio     Address
	frame     []byte
	frequency unit.MHz
	rateIndex uint32
	cookie    uint64
}

// idleFor waits for a message, and returns true if none came in that time. It uses
// a raw system call, because the runtime's monitor thread would otherwise wake
// thousands of times a second. The runtime can still preempt it, with a signal.
func (h *hwsim) idleFor(wait time.Duration) bool {
	poll, timeout := unix.PollFd{Fd: int32(h.fd), Events: unix.POLLIN}, unix.NsecToTimespec(int64(wait))
	ready, _, errno := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&poll)), 1, uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
	return ready == 0 && errno == 0
}

// receive reads a message if there is one, and says whether it was a frame.
func (h *hwsim) receive() (handover, bool, error) {
	n, err := unix.Read(h.fd, h.in)
	if errors.Is(err, unix.EAGAIN) {
		return handover{}, false, nil
	}
	if err != nil {
		return handover{}, false, err
	}
	// Any other message is a change of address, or a refusal to deliver to a radio that is off.
	const headers = unix.NLMSG_HDRLEN + unix.GENL_HDRLEN
	if n < headers || binary.NativeEndian.Uint16(h.in[4:]) != h.family || h.in[unix.NLMSG_HDRLEN] != cmdFrame {
		return handover{}, false, nil
	}
	attrs, err := netlink.UnmarshalAttributes(h.in[headers:n])
	var got handover
	for _, a := range attrs {
		switch a.Type {
		case attrTransmitter:
			got.radio = Address(a.Data)
		case attrFrame:
			got.frame = a.Data
		case attrFrequency:
			got.frequency = unit.MHz(binary.NativeEndian.Uint32(a.Data))
		case attrTxInfo:
			got.rateIndex = uint32(max(int8(a.Data[0]), 0))
		case attrCookie:
			got.cookie = binary.NativeEndian.Uint64(a.Data)
		}
	}
	return got, err == nil, err
}

// deliver passes a frame to one radio. Like confirm, it only adds to the batch
// that flush sends.
func (h *hwsim) deliver(t *transmission, to Address, signal unit.DBm) {
	h.add(cmdFrame,
		netlink.Attribute{Type: attrReceiver, Data: to[:]},
		netlink.Attribute{Type: attrFrame, Data: t.frame},
		netlink.Attribute{Type: attrRxRate, Data: u32(t.rateIndex)},
		netlink.Attribute{Type: attrSignal, Data: u32(uint32(int32(signal)))},
		netlink.Attribute{Type: attrFrequency, Data: u32(uint32(t.frequency))})
}

// confirm tells the driver that a frame is done with. The driver holds it until
// then.
func (h *hwsim) confirm(t *transmission, acknowledged bool) {
	var flags uint32
	if acknowledged {
		flags = flagAcknowledged
	}
	const noRate = 0xff
	h.add(cmdTxInfo,
		netlink.Attribute{Type: attrTransmitter, Data: t.from.address[:]},
		netlink.Attribute{Type: attrFlags, Data: u32(flags)},
		netlink.Attribute{Type: attrCookie, Data: binary.NativeEndian.AppendUint64(nil, t.cookie)},
		netlink.Attribute{Type: attrSignal, Data: u32(0)},
		netlink.Attribute{Type: attrTxInfo, Data: []byte{byte(t.rateIndex), 1, noRate, 0, noRate, 0, noRate, 0}})
}

func (h *hwsim) add(command uint8, attrs ...netlink.Attribute) {
	order, start := binary.NativeEndian, len(h.out)
	h.out = append(h.out, make([]byte, unix.NLMSG_HDRLEN)...)
	h.out = append(h.out, command, 1, 0, 0)
	for _, a := range attrs {
		h.out = order.AppendUint16(order.AppendUint16(h.out, uint16(unix.NLA_HDRLEN+len(a.Data))), a.Type)
		h.out = append(append(h.out, a.Data...), make([]byte, -len(a.Data)&3)...)
	}
	header := h.out[start:]
	order.PutUint32(header, uint32(len(header)))
	order.PutUint16(header[4:], h.family)
	order.PutUint16(header[6:], unix.NLM_F_REQUEST)
}

func (h *hwsim) flush() error {
	if len(h.out) == 0 {
		return nil
	}
	_, err := unix.Write(h.fd, h.out)
	h.out = h.out[:0]
	return err
}

func u32(v uint32) []byte { return binary.NativeEndian.AppendUint32(nil, v) }
