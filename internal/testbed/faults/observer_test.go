//go:build hwsim

//vm:options --icount

package faults_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"cpsd/cps"
	"cpsd/internal/testbed/faults"
	"cpsd/internal/testbed/medium"
	"cpsd/tdma"
	"cpsd/unit"
)

const (
	slot = 2500 * time.Microsecond
	// cycleSlots is the length of the cycle in which claims repeat.
	cycleSlots = 800
)

// A handover is a data frame, as the driver got it.
type handover struct {
	at      unit.Instant
	airtime time.Duration
	// beacons counts those that its sender had sent before it.
	beacons int
}

// An observer judges one sender by what it hands over, and asks no daemon. It
// reads hwsim0, where the driver puts a copy of each frame that it is given. The
// kernel stamps that at once, however busy the processor is.
type observer struct {
	t      *testing.T
	socket int

	sender medium.Address
	frames []handover
	// claims has the slots that each of the sender's beacons claimed.
	claims [][]int
	// offsets are those that its daemon's clock has had.
	offsets []time.Duration
}

func newObserver(t *testing.T) *observer {
	t.Helper()
	link, err := netlink.LinkByName("hwsim0")
	if err != nil {
		t.Fatal(err)
	}
	socket, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	if link.Attrs().Flags&net.FlagUp == 0 {
		t.Cleanup(func() { _ = netlink.LinkSetDown(link) })
	}
	t.Cleanup(func() { _ = unix.Close(socket) })
	const backlog = 32 << 20 // bytes: it is read only now and then
	all := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	if err := errors.Join(
		netlink.LinkSetUp(link),
		unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, backlog),
		unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1),
		unix.Bind(socket, &unix.SockaddrLinklayer{Protocol: all, Ifindex: link.Attrs().Index}),
	); err != nil {
		t.Fatal(err)
	}
	return &observer{t: t, socket: socket}
}

// read takes all the frames that wait.
func (o *observer) read() {
	const transmitterAt = 10
	cfg := cps.DefaultConfig()
	timing := tdma.Timing{Slot: slot, Width: cfg.Width, Rate: cfg.Rate}
	packet, control := make([]byte, 4096), make([]byte, 64)
	for {
		n, controlBytes, _, _, err := unix.Recvmsg(o.socket, packet, control, 0)
		if errors.Is(err, unix.EAGAIN) {
			return
		} else if err != nil {
			o.t.Error("reading hwsim0:", err)
			return
		}
		f := medium.Frame{Bytes: packet[binary.LittleEndian.Uint16(packet[2:]):n]} // past radiotap
		switch stamp := control[unix.CmsgLen(0):controlBytes]; {
		case !bytes.HasPrefix(f.Bytes[transmitterAt:], o.sender[:]): // an acknowledgement has none
		case f.EtherType() == cps.EtherType:
			o.claims = append(o.claims, faults.Claims(f.Payload()))
		default:
			at := time.Unix(int64(binary.NativeEndian.Uint64(stamp)), int64(binary.NativeEndian.Uint64(stamp[8:])))
			o.frames = append(o.frames, handover{unit.InstantOf(at), timing.Airtime(len(f.Payload())), len(o.claims)})
		}
	}
}

func (o *observer) begin(sender medium.Address) {
	o.read()
	o.sender, o.frames, o.claims, o.offsets = sender, nil, nil, []time.Duration{0}
}

// seen counts the data frames and the beacons so far.
func (o *observer) seen() (frames, beacons int) {
	o.read()
	return len(o.frames), len(o.claims)
}

// strays describes the frames that were handed over in a slot which the sender's
// last beacon did not claim, or too late to end in it, by any clock that it has had.
func (o *observer) strays() (strays []string, frames int) {
	o.read()
	for _, h := range o.frames {
		if h.beacons == 0 {
			continue // before the fault
		}
		if frames++; !slices.ContainsFunc(o.offsets, func(offset time.Duration) bool {
			at := h.at.Add(offset)
			return slices.Contains(o.claims[h.beacons-1], int(at.Slot(slot)%cycleSlots)) && at.Add(h.airtime).Slot(slot) == at.Slot(slot)
		}) {
			in := h.at.Slot(slot)
			strays = append(strays, fmt.Sprintf("%v into slot %d, with claims on %v", h.at.Sub(in.Start(slot)), in%cycleSlots, o.claims[h.beacons-1]))
		}
	}
	return strays, frames
}
