// Package tap owns the TAP device through which applications send and receive.
// The device persists, so that their sockets outlive a restart of the daemon.
package tap

import (
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

const clonePath = "/dev/net/tun"

// A Device is an attached TAP device. Each Read and Write is one Ethernet frame.
type Device struct {
	*os.File
	index int
}

// Open attaches to the named device, making it if need be, and brings it up.
func Open(name string, mtu int) (*Device, error) {
	fd, err := unix.Open(clonePath, unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s (%w): run `modprobe tun`, and run cpsd as root or by its unit", clonePath, err)
	}
	if err := attach(fd, name); err != nil {
		_ = unix.Close(fd)
		return nil, explain(name, err)
	}
	// The poller takes the descriptor only now: before it is attached it polls as an error.
	d := &Device{File: os.NewFile(uintptr(fd), name)}
	link, err := netlink.LinkByName(name)
	if err == nil {
		d.index = link.Attrs().Index
		err = errors.Join(netlink.LinkSetMTU(link, mtu), netlink.LinkSetUp(link))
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

// SetAddress gives the device a MAC address. It leaves alone one that has it
// already, since a change empties the neighbour table.
func (d *Device) SetAddress(address [6]byte) error {
	link, err := netlink.LinkByIndex(d.index)
	if err != nil || link.Attrs().HardwareAddr.String() == net.HardwareAddr(address[:]).String() {
		return err
	}
	return netlink.LinkSetHardwareAddr(link, address[:])
}

// Overflows returns the kernel's count of frames that applications sent and
// that were never read, over the device's whole life.
func (d *Device) Overflows() (uint64, error) {
	link, err := netlink.LinkByIndex(d.index)
	if err != nil {
		return 0, err
	}
	return link.Attrs().Statistics.TxDropped, nil
}
