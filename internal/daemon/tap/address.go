package tap

import (
	"net"
	"os"
	"strings"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

const (
	// givenPrefix begins the device's alias, which goes on with the card's address as it was
	// last given to the device. So the next cpsd can tell a pseudonym from another card's address.
	givenPrefix = "cpsd gave "
	// udevTime is how long after it is made a device may get an address from udev, which leaves
	// one that was set before it looked. Tuned: a pseudonym that is set this early is undone.
	udevTime = 2 * time.Second
)

// addressing is the state of a device's address.
type addressing struct {
	// socket is any socket, through which to ask for the address.
	socket int
	// Until udevUntil a change is taken for udev's.
	udevUntil time.Time
	// given is the card's address that the device last got, or nil.
	given atomic.Pointer[[6]byte]
}

func (a *addressing) open(link *netlink.LinkAttrs) (err error) {
	text, ours := strings.CutPrefix(link.Alias, givenPrefix)
	if given, _ := net.ParseMAC(text); ours && len(given) == 6 {
		a.given.Store((*[6]byte)(given))
	} else if _, absent := os.Stat("/run/udev/control"); absent == nil {
		a.udevUntil = time.Now().Add(udevTime)
	}
	a.socket, err = unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	return err
}

// giveAddress gives the device the card's address, unless the user has set another.
func (d *Device) giveAddress(link netlink.Link, card [6]byte) error {
	a := &d.addressing
	given, has := a.given.Load(), [6]byte(link.Attrs().HardwareAddr)
	if card == [6]byte{} || given != nil && has != *given && time.Now().After(a.udevUntil) {
		return nil
	}
	// Set it only if it differs: setting it empties the kernel's neighbour table.
	if has != card {
		if err := d.links.LinkSetHardwareAddr(link, card[:]); err != nil {
			return err
		}
	}
	if given != nil && *given == card {
		return nil
	}
	a.given.Store(&card)
	return d.links.LinkSetAlias(link, givenPrefix+net.HardwareAddr(card[:]).String())
}

// Address returns the device's MAC address, or zero while that is nobody's choice or
// cannot be read. It waits for no lock that netlink holds, and allocates nothing.
func (d *Device) Address() [6]byte {
	a := &d.addressing
	if a.given.Load() == nil || time.Now().Before(a.udevUntil) {
		return [6]byte{}
	}
	var request struct { // an ifreq with a sockaddr
		name    [unix.IFNAMSIZ]byte
		_       uint16
		address [6]byte
		_       [16]byte
	}
	copy(request.name[:], d.Name())
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(a.socket), unix.SIOCGIFHWADDR, uintptr(unsafe.Pointer(&request))); errno != 0 {
		return [6]byte{}
	}
	return request.address
}
