package nl80211

import (
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"cpsd/unit"
)

// A Wiphy is what a radio can do, and may do under the present regulatory rules.
type Wiphy struct {
	Name                 string
	OCB, Monitor, TenMHz bool
	Channels             []Channel
}

// A Channel is a frequency that a driver knows, with the rules on it.
type Channel struct {
	Frequency unit.MHz
	// NoIR forbids being the first to send, and Radar asks for radar detection.
	Disabled, NoIR, Radar bool
	No10MHz, No20MHz      bool
	MaxPower              unit.DBm
}

// Wiphy describes a radio.
func (c *Conn) Wiphy(index int) (w Wiphy, err error) {
	// Only the split dump has the 10 MHz flag, and all of a channel's rules.
	replies, err := c.call(unix.NL80211_CMD_GET_WIPHY, netlink.Dump, func(e *netlink.AttributeEncoder) {
		e.Uint32(unix.NL80211_ATTR_WIPHY, uint32(index))
		e.Flag(unix.NL80211_ATTR_SPLIT_WIPHY_DUMP, true)
	})
	if err != nil {
		return w, err
	}
	if len(replies) == 0 {
		return w, unix.ENODEV
	}
	for _, m := range replies {
		if err := decode(m, w.take); err != nil {
			return w, err
		}
	}
	return w, nil
}

func (w *Wiphy) take(d *netlink.AttributeDecoder) {
	switch d.Type() {
	case unix.NL80211_ATTR_WIPHY_NAME:
		w.Name = d.String()
	case unix.NL80211_ATTR_SUPPORT_10_MHZ:
		w.TenMHz = true
	case unix.NL80211_ATTR_SUPPORTED_IFTYPES:
		each(d, func(t *netlink.AttributeDecoder) {
			w.OCB = w.OCB || Type(t.Type()) == OCB
			w.Monitor = w.Monitor || Type(t.Type()) == Monitor
		})
	case unix.NL80211_ATTR_WIPHY_BANDS:
		each(d, func(band *netlink.AttributeDecoder) { each(band, w.takeBand) })
	}
}

func (w *Wiphy) takeBand(d *netlink.AttributeDecoder) {
	if d.Type() != unix.NL80211_BAND_ATTR_FREQS {
		return
	}
	each(d, func(entry *netlink.AttributeDecoder) {
		var c Channel
		each(entry, c.take)
		w.Channels = append(w.Channels, c)
	})
}

func (c *Channel) take(d *netlink.AttributeDecoder) {
	switch d.Type() {
	case unix.NL80211_FREQUENCY_ATTR_FREQ:
		c.Frequency = unit.MHz(d.Uint32())
	case unix.NL80211_FREQUENCY_ATTR_DISABLED:
		c.Disabled = true
	case unix.NL80211_FREQUENCY_ATTR_NO_IR:
		c.NoIR = true
	case unix.NL80211_FREQUENCY_ATTR_RADAR:
		c.Radar = true
	case unix.NL80211_FREQUENCY_ATTR_NO_10MHZ:
		c.No10MHz = true
	case unix.NL80211_FREQUENCY_ATTR_NO_20MHZ:
		c.No20MHz = true
	case unix.NL80211_FREQUENCY_ATTR_MAX_TX_POWER:
		c.MaxPower = unit.DBm(d.Uint32()) / perDBm
	}
}

// Country returns the code of the regulatory domain that a radio follows.
func (c *Conn) Country(wiphy int) (country string, err error) {
	replies, err := c.call(unix.NL80211_CMD_GET_REG, 0, func(e *netlink.AttributeEncoder) {
		e.Uint32(unix.NL80211_ATTR_WIPHY, uint32(wiphy))
	})
	if err != nil || len(replies) == 0 {
		return "", err
	}
	err = decode(replies[0], func(d *netlink.AttributeDecoder) {
		if d.Type() == unix.NL80211_ATTR_REG_ALPHA2 {
			country = d.String()
		}
	})
	return country, err
}
