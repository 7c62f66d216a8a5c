package nl80211

import (
	"errors"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"cpsd/unit"
)

// A Type is the mode of an interface.
type Type uint32

// The types that matter here.
const (
	AccessPoint Type = unix.NL80211_IFTYPE_AP
	Monitor     Type = unix.NL80211_IFTYPE_MONITOR
	OCB         Type = unix.NL80211_IFTYPE_OCB
)

// A Tuning is a channel in use. The zero value is none.
type Tuning struct{ Frequency, Width unit.MHz }

// encode sends no channel type, which would override the width.
func (t Tuning) encode(e *netlink.AttributeEncoder) {
	width := uint32(unix.NL80211_CHAN_WIDTH_20_NOHT)
	switch t.Width {
	case 5:
		width = unix.NL80211_CHAN_WIDTH_5
	case 10:
		width = unix.NL80211_CHAN_WIDTH_10
	}
	e.Uint32(unix.NL80211_ATTR_WIPHY_FREQ, uint32(t.Frequency))
	e.Uint32(unix.NL80211_ATTR_CHANNEL_WIDTH, width)
	e.Uint32(unix.NL80211_ATTR_CENTER_FREQ1, uint32(t.Frequency))
}

var widths = map[uint32]unit.MHz{
	unix.NL80211_CHAN_WIDTH_5: 5, unix.NL80211_CHAN_WIDTH_10: 10,
	unix.NL80211_CHAN_WIDTH_20_NOHT: 20, unix.NL80211_CHAN_WIDTH_20: 20,
}

// An Interface is a network interface on a radio.
type Interface struct {
	Index, Wiphy int
	Name         string
	Type         Type
	Address      [6]byte
	Tuning       Tuning
	Power        unit.DBm
	// Network is the SSID that it has joined or offers, if any.
	Network string
}

func decodeInterface(m genetlink.Message) (i Interface, err error) {
	err = decode(m, func(d *netlink.AttributeDecoder) {
		switch d.Type() {
		case unix.NL80211_ATTR_IFINDEX:
			i.Index = int(d.Uint32())
		case unix.NL80211_ATTR_WIPHY:
			i.Wiphy = int(d.Uint32())
		case unix.NL80211_ATTR_IFNAME:
			i.Name = d.String()
		case unix.NL80211_ATTR_IFTYPE:
			i.Type = Type(d.Uint32())
		case unix.NL80211_ATTR_MAC:
			copy(i.Address[:], d.Bytes())
		case unix.NL80211_ATTR_WIPHY_FREQ:
			i.Tuning.Frequency = unit.MHz(d.Uint32())
		case unix.NL80211_ATTR_CHANNEL_WIDTH:
			i.Tuning.Width = widths[d.Uint32()]
		case unix.NL80211_ATTR_WIPHY_TX_POWER_LEVEL:
			i.Power = unit.DBm(d.Int32()) / perDBm
		case unix.NL80211_ATTR_SSID:
			i.Network = string(d.Bytes())
		}
	})
	return i, err
}

// Interfaces returns the wireless interfaces of this network namespace.
func (c *Conn) Interfaces() ([]Interface, error) {
	replies, err := c.call(unix.NL80211_CMD_GET_INTERFACE, netlink.Dump, func(*netlink.AttributeEncoder) {})
	if err != nil {
		return nil, err
	}
	var all []Interface
	for _, m := range replies {
		i, err := decodeInterface(m)
		if err != nil {
			return nil, err
		}
		if i.Index != 0 { // a P2P device has no network interface
			all = append(all, i)
		}
	}
	return all, nil
}

// AddMonitor makes a monitor interface that lasts only as long as c, and returns its index.
func (c *Conn) AddMonitor(wiphy int, name string) (int, error) {
	replies, err := c.call(unix.NL80211_CMD_NEW_INTERFACE, 0, func(e *netlink.AttributeEncoder) {
		e.Uint32(unix.NL80211_ATTR_WIPHY, uint32(wiphy))
		e.String(unix.NL80211_ATTR_IFNAME, name)
		e.Uint32(unix.NL80211_ATTR_IFTYPE, uint32(Monitor))
		e.Flag(unix.NL80211_ATTR_SOCKET_OWNER, true)
	})
	if err != nil {
		return 0, err
	}
	if len(replies) == 0 {
		return 0, errors.New("nl80211 did not describe the new interface")
	}
	i, err := decodeInterface(replies[0])
	return i.Index, err
}

// Delete removes an interface.
func (c *Conn) Delete(index int) error {
	return c.callOn(unix.NL80211_CMD_DEL_INTERFACE, index, func(*netlink.AttributeEncoder) {})
}

// SetType changes the mode of an interface that is down.
func (c *Conn) SetType(index int, t Type) error {
	return c.callOn(unix.NL80211_CMD_SET_INTERFACE, index, func(e *netlink.AttributeEncoder) {
		e.Uint32(unix.NL80211_ATTR_IFTYPE, uint32(t))
	})
}

// Activate makes a monitor that is down known to the driver, as an interface of its own.
func (c *Conn) Activate(index int) error {
	return c.callOn(unix.NL80211_CMD_SET_INTERFACE, index, func(e *netlink.AttributeEncoder) {
		e.Nested(unix.NL80211_ATTR_MNTR_FLAGS, func(flags *netlink.AttributeEncoder) error {
			flags.Flag(unix.NL80211_MNTR_FLAG_ACTIVE, true)
			return nil
		})
	})
}

// Join puts an OCB interface that is up on a channel, until it goes down.
func (c *Conn) Join(index int, t Tuning) error {
	return c.callOn(unix.NL80211_CMD_JOIN_OCB, index, t.encode)
}

// Tune puts a monitor on a channel. No other kind of interface may be up on its radio.
// For an access point that is down, it only checks and notes the channel.
func (c *Conn) Tune(index int, t Tuning) error {
	return c.callOn(unix.NL80211_CMD_SET_CHANNEL, index, t.encode)
}

// SetBroadcastRate sets the rate of an OCB interface's broadcasts, named as on a 20 MHz channel.
func (c *Conn) SetBroadcastRate(index int, nominal unit.Mbps) error {
	return c.callOn(unix.NL80211_CMD_SET_MCAST_RATE, index, func(e *netlink.AttributeEncoder) {
		e.Uint32(unix.NL80211_ATTR_MCAST_RATE, uint32(nominal*perMbps))
	})
}
