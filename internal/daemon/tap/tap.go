// Package tap owns the TAP device through which applications send and receive.
// The device persists, so that their sockets outlive a restart of the daemon.
package tap

import (
	"errors"
	"fmt"
	"os"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

const clonePath = "/dev/net/tun"

// A Device is an attached TAP device. Each Read and Write is one Ethernet frame.
type Device struct {
	*os.File
	links         *netlink.Handle
	index         int
	droppedBefore uint64
	marking       marking
	addressing    addressing
	// raised says that it has been brought up.
	raised bool
}

// Open attaches to the named device, and makes it if need be. The first Maintain brings it up.
func Open(name string, mtu int) (*Device, error) {
	fd, err := unix.Open(clonePath, unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s (%w): run `modprobe tun`, and run cpsd as root or by its unit", clonePath, err)
	}
	if err := attach(fd, name); err != nil {
		_ = unix.Close(fd)
		return nil, explain(name, err)
	}
	links, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		_ = unix.Close(fd)
		return nil, explain(name, err)
	}
	// Make the os.File only after attaching: until then the descriptor polls as an error.
	d := &Device{File: os.NewFile(uintptr(fd), name), links: links, addressing: addressing{socket: -1}}
	link, err := links.LinkByName(name)
	if err == nil {
		d.index, d.droppedBefore = link.Attrs().Index, link.Attrs().Statistics.TxDropped
		err = errors.Join(d.addressing.open(link.Attrs()), links.LinkSetMTU(link, mtu))
	}
	if err != nil {
		_ = d.Close()
		return nil, explain(name, err)
	}
	return d, nil
}

func attach(fd int, name string) error {
	req, err := unix.NewIfreq(name)
	if err != nil {
		return err
	}
	req.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
	if err := unix.IoctlIfreq(fd, unix.TUNSETIFF, req); err != nil {
		return err
	}
	return unix.IoctlSetInt(fd, unix.TUNSETPERSIST, 1)
}

func explain(name string, err error) error {
	cure := "see the kernel's log"
	switch {
	case errors.Is(err, unix.EBUSY):
		cure = "another cpsd has it: stop that one, or name another TAP device"
	case errors.Is(err, unix.EPERM):
		cure = "run cpsd as root, or with CAP_NET_ADMIN as its unit does"
	case errors.Is(err, unix.EINVAL):
		cure = "the name is not valid, or belongs to a device of another kind: name another TAP device"
	}
	return fmt.Errorf("cannot set up %s (%w): %s", name, err, cure)
}

// Maintain gives the device the card's MAC address, unless that is zero or the user
// has set another. It returns how many frames the kernel has dropped since Open
// because they were not read in time.
func (d *Device) Maintain(card [6]byte) (overflows uint64, err error) {
	link, err := d.links.LinkByIndex(d.index)
	if err != nil {
		return 0, err
	}
	// Bring it up only now: the kernel would at once send under the address that it drew.
	if err = d.giveAddress(link, card); err == nil && !d.raised {
		d.raised, err = true, d.links.LinkSetUp(link)
	}
	return link.Attrs().Statistics.TxDropped - d.droppedBefore, err
}

// Close detaches from the device, which stays.
func (d *Device) Close() error {
	_ = d.MarkPriorities(nil) // it gives no error
	d.links.Close()
	_ = unix.Close(d.addressing.socket) // nothing was written to it
	return d.File.Close()
}
