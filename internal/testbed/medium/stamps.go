package medium

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// monitorName is the interface on which hwsim shows every frame that any of its
// radios is given, just before it tells the medium.
const monitorName = "hwsim0"

// stamps reads the kernel's time stamp of each hand-over. The medium's thread can
// wake late, and by its own clock it would blame the sender for that.
type stamps struct {
	fd          int
	head, stamp []byte
}

// openStamps must be called in the host's network namespace.
func openStamps() (*stamps, error) {
	link, err := netlink.LinkByName(monitorName)
	if err != nil {
		return nil, fmt.Errorf("mac80211_hwsim is not loaded (%s: %w): run this under scripts/vm", monitorName, err)
	}
	if err := netlink.LinkSetUp(link); err != nil {
		return nil, fmt.Errorf("taking %s up: %w", monitorName, err)
	}
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	s := &stamps{fd: fd, head: make([]byte, 96), stamp: make([]byte, unix.CmsgSpace(16))}
	all := binary.NativeEndian.Uint16([]byte{0, unix.ETH_P_ALL})
	if err := errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer),
		unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: link.Attrs().Index}),
	); err != nil {
		s.close()
		return nil, fmt.Errorf("listening on %s: %w", monitorName, err)
	}
	return s, nil
}

func (s *stamps) close() { _ = unix.Close(s.fd) }

// handed returns when the driver was given a frame. Ask in the order of the
// hand-overs. For a frame whose copy has not yet come, it returns the present.
func (s *stamps) handed(frame []byte) time.Time {
	for {
		n, stampBytes, _, _, err := unix.Recvmsg(s.fd, s.head, s.stamp, 0)
		now := time.Now()
		if err != nil {
			return now
		}
		radiotap := int(binary.LittleEndian.Uint16(s.head[2:]))
		if radiotap >= n || stampBytes < len(s.stamp) || !bytes.HasPrefix(frame, s.head[radiotap:n]) {
			continue // another medium's frame
		}
		stamp := s.stamp[unix.CmsgLen(0):]
		at := time.Unix(int64(binary.NativeEndian.Uint64(stamp)), int64(binary.NativeEndian.Uint64(stamp[8:])))
		// By its age, since the stamp is from a clock that can be stepped.
		return now.Add(-max(now.Sub(at), 0))
	}
}
