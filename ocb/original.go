package ocb

import (
	"errors"
	"fmt"
	"net"
	"strings"

	"cpsd/ocb/internal/nl80211"
	"cpsd/unit"
)

// An original is an interface as it was before we changed it. It is kept in the
// interface's alias, where it outlasts a crash and goes when the card goes.
type original struct {
	kind    nl80211.Type
	up      bool
	mtu     int
	tuning  nl80211.Tuning
	power   unit.DBm
	address [6]byte
	alias   string
}

const (
	originalFormat = "cpsd/1 was type=%d up=%t mtu=%d frequency=%d width=%d power=%g address=%x"
	maxAlias       = 255 // IFALIASZ, less the terminator
)

func (o original) String() string {
	text := fmt.Sprintf(originalFormat, o.kind, o.up, o.mtu, o.tuning.Frequency, o.tuning.Width, o.power, o.address) + ";" + o.alias
	return text[:min(len(text), maxAlias)]
}

func parseOriginal(alias string) (o original, ok bool) {
	fields, rest, _ := strings.Cut(alias, ";")
	var address []byte
	_, err := fmt.Sscanf(fields, originalFormat, &o.kind, &o.up, &o.mtu, &o.tuning.Frequency, &o.tuning.Width, &o.power, &address)
	copy(o.address[:], address)
	o.alias = rest
	return o, err == nil
}

// remember notes how the interface is, unless a predecessor noted how it was.
func (h *host) remember(i nl80211.Interface) (original, error) {
	l, err := h.links.LinkByIndex(i.Index)
	if err != nil {
		return original{}, err
	}
	now := l.Attrs()
	if o, ok := parseOriginal(now.Alias); ok {
		return o, nil
	}
	o := original{i.Type, now.Flags&net.FlagUp != 0, now.MTU, i.Tuning, i.Power, i.Address, now.Alias}
	return o, h.links.LinkSetAlias(l, o.String())
}

// readdress sets the address of an interface that is down.
func (h *host) readdress(i nl80211.Interface, address [6]byte) error {
	if i.Address == address {
		return nil
	}
	return h.links.LinkSetHardwareAddr(link(i.Index), address[:])
}

// restore puts back an interface that is down.
func (h *host) restore(i nl80211.Interface, o original) error {
	l := link(i.Index)
	err := errors.Join(
		h.wifi.SetType(i.Index, o.kind), h.wifi.FreePower(i.Wiphy), h.readdress(i, o.address),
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
	}
	// The kernel does not say whether a power was fixed. If it differs, it was.
	if now, p := h.find(i.Name); err == nil && p == nil && now.Power > o.power {
		err = h.wifi.SetPower(i.Wiphy, o.power)
	}
	return err
}
