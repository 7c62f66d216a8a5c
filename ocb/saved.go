package ocb

import (
	"errors"
	"fmt"
	"net"
	"strings"

	"cpsd/ocb/internal/nl80211"
	"cpsd/unit"
)

// savedSettings are those of an interface before we changed it. They are kept in
// the interface's alias, where they outlast a crash and go when the card goes.
type savedSettings struct {
	kind    nl80211.Type
	up      bool
	mtu     int
	tuning  nl80211.Tuning
	power   unit.DBm
	address [6]byte
	alias   string
}

const (
	savedFormat = "cpsd/1 was type=%d up=%t mtu=%d frequency=%d width=%d power=%g address=%x"
	maxAlias    = 255 // IFALIASZ, less the terminator
)

func (o savedSettings) String() string {
	text := fmt.Sprintf(savedFormat, o.kind, o.up, o.mtu, o.tuning.Frequency, o.tuning.Width, o.power, o.address) + ";" + o.alias
	return text[:min(len(text), maxAlias)]
}

func parseSaved(alias string) (o savedSettings, ok bool) {
	fields, rest, _ := strings.Cut(alias, ";")
	var address []byte
	_, err := fmt.Sscanf(fields, savedFormat, &o.kind, &o.up, &o.mtu, &o.tuning.Frequency, &o.tuning.Width, &o.power, &address)
	copy(o.address[:], address)
	o.alias = rest
	return o, err == nil
}

// save stores the interface's settings, unless a cpsd that crashed has left them.
func (h *host) save(i nl80211.Interface) (savedSettings, error) {
	l, err := h.links.LinkByIndex(i.Index)
	if err != nil {
		return savedSettings{}, err
	}
	now := l.Attrs()
	if o, ok := parseSaved(now.Alias); ok {
		return o, nil
	}
	o := savedSettings{i.Type, now.Flags&net.FlagUp != 0, now.MTU, i.Tuning, i.Power, i.Address, now.Alias}
	return o, h.links.LinkSetAlias(l, o.String())
}

// setAddress sets the address of an interface that is down.
func (h *host) setAddress(i nl80211.Interface, address [6]byte) error {
	if i.Address == address {
		return nil
	}
	return h.links.LinkSetHardwareAddr(link(i.Index), address[:])
}

// restore puts back an interface that is down.
func (h *host) restore(i nl80211.Interface, o savedSettings) error {
	l := link(i.Index)
	err := errors.Join(
		h.wifi.SetType(i.Index, o.kind), h.wifi.FreePower(i.Wiphy), h.setAddress(i, o.address),
		h.links.LinkSetMTU(l, o.mtu), h.links.LinkSetAlias(l, o.alias),
	)
	if !o.up || rfkill(i.Name) != nil {
		return err
	}
	if err = errors.Join(err, h.links.LinkSetUp(l)); err != nil || o.tuning.Frequency == 0 {
		return err
	}
	switch o.kind {
	case nl80211.OCB:
		err = h.wifi.Join(i.Index, o.tuning)
	case nl80211.Monitor:
		err = h.wifi.Tune(i.Index, o.tuning)
	case nl80211.AccessPoint: // its own program tunes it
	}
	// Restore a power that was below the automatic one. The kernel does not say whether it was fixed.
	if now, p := h.find(i.Name); err == nil && p == nil && now.Power > o.power {
		err = h.wifi.SetPower(i.Wiphy, o.power)
	}
	return err
}
