package ocb

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"cpsd/ocb/internal/nl80211"
)

// A unicast frame fits its slot only if it is sent once, at the rate set. The OCB
// interface would retry it, so it is injected. Where injection would lose it or
// not keep to that, it is wrapped as a multicast: see dot11.AppendWrapped.

// whyWrap returns why this card and kernel cannot inject unicast, if that is so.
func (a abilities) whyWrap(cfg Config) string {
	switch {
	case a.isAth10k(): // its firmware is never told of radiotap's flag for no acknowledgement
		return "ath10k would retry it"
	case a.kernel.before(injectedRateKernel) && a.path(cfg) == PathOCB:
		return a.kernel.String() + " ignores the rate of injected frames"
	}
	return ""
}

// injectsAnySource readies the monitor, which must be down, to inject from any address
// beside an OCB interface, and says whether it can.
//
// mac80211 gives a frame to the interface that has its source address, or else leaves it
// with the monitor. If the driver assigns its own queues, as ath9k does only with
// use_chanctx, it then drops the frame unless the monitor is an active one.
func (c *lease) injectsAnySource(driver string) bool {
	if driver == "ath9k" && readSysFile("/sys/module/ath9k/parameters/use_chanctx") != "1" {
		return true
	}
	return c.host.wifi.Activate(c.monitor) == nil
}

func wrapNotice(why string) string {
	if why == "" {
		return ""
	}
	return "unicast goes out as multicast, which only cpsd receives, because " + why
}

// refusesInjection says whether the kernel would drop every frame injected on the
// channel, as one with the CTU-IIG patches does where a rule says OCB-ONLY.
//
// The kernel shows that flag on no channel, and the write succeeds. But it makes
// the same test, cfg80211_reg_can_beacon, when an access point is given its channel.
// So this asks that of the interface, which must be down and so sends nothing.
func (c *lease) refusesInjection(t nl80211.Tuning) (bool, error) {
	wifi, index := c.host.wifi, c.card.Index
	// Every driver with OCB mode has this one. With another, a refusal shows as a stall.
	if wifi.SetType(index, nl80211.AccessPoint) == nil {
		return errors.Is(wifi.Tune(index, t), unix.EINVAL), wifi.SetType(index, c.card.Type)
	}
	return false, nil
}

func injectionRefused(cfg Config) string {
	return fmt.Sprintf("the kernel refuses injected frames on %d MHz", cfg.Frequency)
}
