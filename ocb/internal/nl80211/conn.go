// Package nl80211 owns the few requests to the kernel's wireless stack that
// OCB mode needs. Errors from the kernel wrap its errno.
package nl80211

import (
	"errors"
	"fmt"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"cpsd/unit"
)

// A Conn is one netlink socket.
type Conn struct {
	conn   *genetlink.Conn
	family genetlink.Family
}

// Dial opens a socket. Its error wraps os.ErrNotExist if the kernel has no wireless stack.
func Dial() (*Conn, error) {
	conn, err := genetlink.Dial(nil)
	if err != nil {
		return nil, err
	}
	family, err := conn.GetFamily(unix.NL80211_GENL_NAME)
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &Conn{conn, family}, nil
}

// Close closes the socket, upon which the kernel deletes the monitors made through it.
func (c *Conn) Close() error { return c.conn.Close() }

func (c *Conn) call(command uint8, flags netlink.HeaderFlags, encode func(*netlink.AttributeEncoder)) ([]genetlink.Message, error) {
	e := netlink.NewAttributeEncoder()
	encode(e)
	data, err := e.Encode()
	if err != nil {
		return nil, err
	}
	request := genetlink.Message{Header: genetlink.Header{Command: command, Version: c.family.Version}, Data: data}
	replies, err := c.conn.Execute(request, c.family.ID, netlink.Request|flags)
	if errno, ok := errors.AsType[unix.Errno](err); ok {
		return nil, errno // without the words about sockets that surround it
	}
	return replies, err
}

// callOn sends a command about an interface.
func (c *Conn) callOn(command uint8, index int, encode func(*netlink.AttributeEncoder)) error {
	_, err := c.call(command, netlink.Acknowledge, func(e *netlink.AttributeEncoder) {
		e.Uint32(unix.NL80211_ATTR_IFINDEX, uint32(index))
		encode(e)
	})
	return err
}

// decode calls visit for each attribute of a reply.
func decode(m genetlink.Message, visit func(*netlink.AttributeDecoder)) error {
	d, err := netlink.NewAttributeDecoder(m.Data)
	if err != nil {
		return fmt.Errorf("reading nl80211's reply: %w", err)
	}
	for d.Next() {
		visit(d)
	}
	return d.Err()
}

// each calls visit for each attribute nested in the present one.
func each(d *netlink.AttributeDecoder, visit func(*netlink.AttributeDecoder)) {
	d.Nested(func(inner *netlink.AttributeDecoder) error {
		for inner.Next() {
			visit(inner)
		}
		return nil
	})
}

// nl80211 counts power in hundredths of a dBm, and rates in steps of 100 kb/s.
const (
	perDBm  = 100
	perMbps = 10
)

// SetPower fixes the transmit power of a radio, rounded down: mac80211 takes only whole dBm.
func (c *Conn) SetPower(wiphy int, power unit.DBm) error {
	return c.setPower(wiphy, unix.NL80211_TX_POWER_FIXED, uint32(power)*perDBm)
}

// FreePower leaves the transmit power of a radio to the kernel.
func (c *Conn) FreePower(wiphy int) error {
	return c.setPower(wiphy, unix.NL80211_TX_POWER_AUTOMATIC, 0)
}

// setPower names the radio and no interface, which works with a monitor alone too.
func (c *Conn) setPower(wiphy int, setting, level uint32) error {
	_, err := c.call(unix.NL80211_CMD_SET_WIPHY, netlink.Acknowledge, func(e *netlink.AttributeEncoder) {
		e.Uint32(unix.NL80211_ATTR_WIPHY, uint32(wiphy))
		e.Uint32(unix.NL80211_ATTR_WIPHY_TX_POWER_SETTING, setting)
		e.Uint32(unix.NL80211_ATTR_WIPHY_TX_POWER_LEVEL, level)
	})
	return err
}
