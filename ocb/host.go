package ocb

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"cpsd/ocb/internal/nl80211"
)

// monitorPrefix and the radio's index name our monitor interface.
const monitorPrefix = "cpsmon"

func monitorName(wiphy int) string { return fmt.Sprint(monitorPrefix, wiphy) }

// A host has the netlink connections to the kernel's interfaces.
type host struct {
	wifi  *nl80211.Conn
	links *netlink.Handle
}

func dialHost() (*host, *Problem) {
	wifi, err := nl80211.Dial()
	if errors.Is(err, os.ErrNotExist) {
		return nil, &Problem{Missing, "this machine has no wireless interface, as no Wi-Fi driver is loaded", "fit a card, and see `dmesg` for why its driver did not load"}
	} else if err != nil {
		return nil, failure("reach the wireless stack", err)
	}
	links, err := netlink.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, failure("reach the network stack", errors.Join(err, wifi.Close()))
	}
	return &host{wifi, links}, nil
}

func (h *host) close() error {
	h.links.Close()
	return h.wifi.Close()
}

// A card is an interface together with the others on its radio.
type card struct {
	nl80211.Interface
	siblings []nl80211.Interface
}

func (h *host) find(name string) (card, *Problem) {
	all, err := h.wifi.Interfaces()
	if errors.Is(err, os.ErrNotExist) { // the wireless stack was unloaded with the driver
		return card{}, h.missing(name, nil)
	} else if err != nil {
		return card{}, failure("list the wireless interfaces", err)
	}
	at := slices.IndexFunc(all, func(i nl80211.Interface) bool { return i.Name == name })
	if at < 0 {
		return card{}, h.missing(name, usable(all))
	}
	if all[at].Name == monitorName(all[at].Wiphy) {
		return card{}, &Problem{BadConfig, name + " is cpsd's own monitor", "name one of " + strings.Join(usable(all), ", ")}
	}
	c := card{Interface: all[at]}
	c.siblings = slices.DeleteFunc(all, func(i nl80211.Interface) bool { return i.Wiphy != c.Wiphy || i.Index == c.Index })
	return c, nil
}

func (h *host) missing(name string, others []string) *Problem {
	p := &Problem{Missing, fmt.Sprintf("there is no interface %q", name), "fit the card, and see `dmesg` for why its driver did not load"}
	if _, err := h.links.LinkByName(name); err == nil {
		p.Detail = fmt.Sprintf("the interface %q is not wireless", name)
	}
	if len(others) > 0 {
		p.Cure = "fit the card, or name one of " + strings.Join(others, ", ")
	}
	return p
}

// usable returns the names that a user may choose from.
func usable(all []nl80211.Interface) (names []string) {
	for _, i := range all {
		if i.Name != monitorName(i.Wiphy) {
			names = append(names, i.Name)
		}
	}
	slices.Sort(names)
	return names
}

// Interfaces returns the names of the wireless interfaces, in order.
func Interfaces() ([]string, error) {
	h, p := dialHost()
	if p != nil {
		if p.Cause == Missing {
			return nil, nil
		}
		return nil, p
	}
	all, err := h.wifi.Interfaces()
	return usable(all), errors.Join(err, h.close())
}

// link names an interface to the netlink library.
func link(index int) netlink.Link { return &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: index}} }

func (h *host) isUp(index int) bool {
	l, err := h.links.LinkByIndex(index)
	return err == nil && l.Attrs().Flags&net.FlagUp != 0
}

// driverOf asks by ioctl, since /sys may be that of another network namespace.
func driverOf(name string) string {
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return "unknown"
	}
	defer func() { _ = unix.Close(fd) }()
	info, err := unix.IoctlGetEthtoolDrvinfo(fd, name)
	if err != nil {
		return "unknown"
	}
	return unix.ByteSliceToString(info.Driver[:])
}

// readSysFile returns the trimmed text of a file in /sys, /proc or /run, or nothing.
func readSysFile(path ...string) string {
	text, _ := os.ReadFile(filepath.Join(path...))
	return strings.TrimSpace(string(text))
}

func rfkill(name string) *Problem {
	switches, _ := filepath.Glob(filepath.Join("/sys/class/net", name, "phy80211/rfkill*"))
	for _, s := range switches {
		if readSysFile(s, "hard") == "1" {
			return &Problem{Blocked, "rfkill blocks " + name + " in hardware", "turn on the wireless switch, or enable the card in the firmware's set-up"}
		}
		if readSysFile(s, "soft") == "1" {
			return &Problem{Blocked, "rfkill blocks " + name, cureRfkill}
		}
	}
	return nil
}
