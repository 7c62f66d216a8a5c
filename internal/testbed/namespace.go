package testbed

import (
	"errors"
	"runtime"

	"github.com/mdlayher/genetlink"
	mdnetlink "github.com/mdlayher/netlink"
	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// A namespace is a named network namespace, as "ip netns" lists them.
type namespace struct {
	name   string
	handle netns.NsHandle
}

func (b *Bed) newNamespace(name string) *namespace {
	b.t.Helper()
	ns := &namespace{name: name}
	b.must(onOwnThread(func() (err error) {
		if ns.handle, err = netns.NewNamed(name); err != nil {
			return err
		}
		return netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}})
	}), "making a network namespace")
	b.t.Cleanup(func() {
		b.check(errors.Join(ns.handle.Close(), netns.DeleteNamed(name)), "removing a network namespace")
	})
	return ns
}

func (ns *namespace) do(f func() error) error {
	return onOwnThread(func() error {
		if err := netns.Set(ns.handle); err != nil {
			return err
		}
		return f()
	})
}

// onOwnThread runs f on a thread that no other goroutine will ever use.
func onOwnThread(f func() error) error {
	result := make(chan error)
	go func() {
		runtime.LockOSThread()
		result <- f()
	}()
	return <-result
}

// moveRadio moves the only radio in ns to another namespace, under a new name.
func (ns *namespace) moveRadio(to *namespace, name string) error {
	return ns.do(func() error {
		link, err := netlink.LinkByName("wlan0")
		if err != nil {
			return err
		}
		if err := netlink.LinkSetName(link, name); err != nil {
			return err
		}
		conn, err := genetlink.Dial(nil)
		if err != nil {
			return err
		}
		defer conn.Close()
		family, err := conn.GetFamily(unix.NL80211_GENL_NAME)
		if err != nil {
			return err
		}
		attrs := mdnetlink.NewAttributeEncoder()
		attrs.Uint32(unix.NL80211_ATTR_IFINDEX, uint32(link.Attrs().Index))
		attrs.Uint32(unix.NL80211_ATTR_NETNS_FD, uint32(to.handle))
		data, err := attrs.Encode()
		if err != nil {
			return err
		}
		request := genetlink.Message{Header: genetlink.Header{Command: unix.NL80211_CMD_SET_WIPHY_NETNS}, Data: data}
		_, err = conn.Execute(request, family.ID, mdnetlink.Request|mdnetlink.Acknowledge)
		return err
	})
}
