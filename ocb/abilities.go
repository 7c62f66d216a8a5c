package ocb

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"cpsd/ocb/internal/nl80211"
	"cpsd/unit"
)

// abilities is what a card can and may do. Its methods check a configuration
// against that, for Inspect and for Tend alike.
type abilities struct {
	nl80211.Wiphy
	driver, country string
	// rawMode says that ath10k was loaded so that it takes whole 802.11 frames.
	rawMode bool
	// chip is the card's PCI device ID, or zero on another bus.
	chip   uint64
	kernel kernel
}

func (h *host) abilities(c card) (abilities, *Problem) {
	w, err := h.wifi.Wiphy(c.Wiphy)
	if err != nil {
		return abilities{}, failure("read the abilities of "+c.Name, err)
	}
	// The country is only for messages: the rules themselves are on the channels.
	country, _ := h.wifi.Country(c.Wiphy)
	const ath10k = "/sys/module/ath10k_core/parameters"
	raw := readSysFile(ath10k, "cryptmode") == "1" || readSysFile(ath10k, "frame_mode") == "0" || readSysFile(ath10k, "rawmode") == "Y"
	chip, _ := strconv.ParseUint(readSysFile("/sys/class/net", c.Name, "device/device"), 0, 16)
	return abilities{w, driverOf(c.Name), country, raw, chip, runningKernel()}, nil
}

// receiveDelay is how long the card holds a frame that it has received, in case
// another follows. Uncorrected, it would make every neighbour's clock seem
// late. The figures are rimt_last in ath9k's hw.c.
func (a abilities) receiveDelay() time.Duration {
	const ar9300 = 0x30 // the first of the later chips, which the systems on a chip are too
	switch {
	case a.driver != "ath9k":
		return 0
	case a.chip != 0 && a.chip < ar9300:
		return 250 * time.Microsecond
	}
	return 500 * time.Microsecond
}

func (a abilities) isAth10k() bool { return strings.HasPrefix(a.driver, "ath10k") }

// path returns the send path that the configuration leads to.
func (a abilities) path(cfg Config) Path {
	switch {
	case cfg.Path != PathAuto:
		return cfg.Path
	case a.OCB:
		return PathOCB
	}
	return PathInject
}

// check returns the checks of the configuration against the card.
func (a abilities) check(cfg Config) []Finding {
	return []Finding{a.checkDriver(cfg), a.checkPath(cfg), a.checkWidth(cfg), a.checkRules(cfg), a.checkKernel(cfg)}
}

// checkCard is how Tend checks. A test replaces it to get past the rules.
var checkCard = abilities.check

func (a abilities) checkDriver(cfg Config) Finding {
	f := Finding{Check: "driver", Detail: a.driver + " on " + a.Name}
	switch {
	case !a.Monitor:
		return f.fail(Unsupported, "the driver "+a.driver+" has no monitor mode, on which frames are received", "use an ath9k card")
	case a.isAth10k() && a.path(cfg) == PathInject && !a.rawMode:
		return f.fail(Unsupported, "ath10k is not in raw mode, which injection needs",
			"put `options ath10k_core frame_mode=0 cryptmode=1` in /etc/modprobe.d/ath10k.conf, and reboot; the firmware's features in `dmesg` must include raw-mode")
	case a.isAth10k():
		return f.warn(Unsupported, "ath10k leaves the rate to its firmware, so frames may outlast their slots", cureSelftest)
	case a.driver != "ath9k" && a.driver != "mac80211_hwsim":
		return f.warn(Unsupported, "the driver "+a.driver+" is not known to keep to a rate or to a slot", cureSelftest)
	}
	return f
}

const cureSelftest = "run `cpsctl selftest` with a second card"

func (a abilities) checkPath(cfg Config) Finding {
	f := Finding{Check: "ocb", Detail: "the driver offers OCB mode"}
	switch {
	case cfg.Path == PathInject:
		f.Detail = "frames are injected through a monitor, as configured"
	case a.OCB && a.driver == "ath9k_htc": // its add_interface refuses the type
		return f.with(refusesOCB(a.driver))
	case !a.OCB && cfg.Path == PathOCB:
		return f.fail(Unsupported, "the driver "+a.driver+" has no OCB mode", fmt.Sprintf("choose the send path %q, or use an ath9k card", PathInject))
	case !a.OCB:
		return f.warn(Unsupported, "the driver "+a.driver+" has no OCB mode, so frames are injected through a monitor", cureSelftest)
	}
	return f
}

func (a abilities) checkWidth(cfg Config) Finding {
	f := Finding{Check: "width", Detail: fmt.Sprintf("the driver offers %d MHz channels", cfg.Width)}
	if cfg.Width == 10 && !a.TenMHz {
		return f.fail(Unsupported, "the driver "+a.driver+" offers no 10 MHz channels on this kernel", "set a width of 20 MHz on every node, or use an ath9k card on a kernel that has them")
	}
	// mac80211 never asks for the short backoff slot in OCB mode, and only at 20 MHz does ath9k heed that.
	if cfg.Width == 20 && a.driver == "ath9k" && a.path(cfg) == PathOCB {
		return f.warn(Unsupported, "in OCB mode at 20 MHz ath9k backs off for up to 436 µs, not 205, so frames may outlast their slots",
			fmt.Sprintf("choose the send path %q, or a width of 10 MHz", PathInject))
	}
	return f
}

// checkRules refuses a channel on which sending is forbidden. The kernel does
// not: it joins one that is passive or has radar, and then drops frames silently.
func (a abilities) checkRules(cfg Config) Finding {
	f := Finding{Check: "regulatory"}
	domain, cure := "the regulatory domain "+a.country, "`iw reg get` shows the rules; 5.9 GHz needs a licence and a regulatory database that grants it"
	switch a.country {
	case "00", "":
		domain, cure = "the world regulatory domain (no country is set)", "set your country with `iw reg set CC`"
	case "97", "98", "99": // the kernel's codes for rules of a driver's own, or of two countries at once
		domain, cure = "the card's regulatory domain", "the card brings rules of its own, which `iw reg get` shows and `iw reg set` can only narrow"
	}
	allowed := a.allowed(cfg)
	if cfg.Frequency == 0 {
		f.Detail = domain + " allows " + allowed
		return f
	}
	at := slices.IndexFunc(a.Channels, func(c nl80211.Channel) bool { return c.Frequency == cfg.Frequency })
	if at < 0 {
		return f.fail(Unsupported, fmt.Sprintf("the driver %s has no channel at %d MHz", a.driver, cfg.Frequency),
			"allowed now: "+allowed+"; for 5.9 GHz most drivers need a patch")
	}
	c := a.Channels[at]
	if why := whyForbidden(c, cfg.Width); why != "" {
		return f.fail(Forbidden, fmt.Sprintf("%s forbids sending on %d MHz (%s)", domain, cfg.Frequency, why), cure+"; allowed now: "+allowed)
	}
	if cfg.Width == 10 {
		c.MaxPower -= narrowPowerCut
	}
	if cfg.Power > c.MaxPower {
		return f.warn(Forbidden, fmt.Sprintf("%s may hold the power on %d MHz to %g dBm, not %g", domain, cfg.Frequency, c.MaxPower, cfg.Power), "set no more than that")
	}
	f.Detail = fmt.Sprintf("%s allows %d MHz at up to %g dBm", domain, cfg.Frequency, c.MaxPower)
	return f
}

// whyForbidden returns why nothing may be sent on a channel, if that is so.
func whyForbidden(c nl80211.Channel, width unit.MHz) string {
	switch {
	case c.Disabled:
		return "the channel is disabled"
	case c.Radar:
		return "the channel needs radar detection"
	case c.NoIR:
		return "the channel is for listening only"
	case width == 10 && c.No10MHz, width == 20 && c.No20MHz:
		return fmt.Sprintf("not at a width of %d MHz", width)
	}
	return ""
}

// allowed lists the allowed frequencies that are nearest to the one wanted.
func (a abilities) allowed(cfg Config) string {
	const shown, itsBand = 6, 5900
	var allowed []unit.MHz
	for _, c := range a.Channels {
		if whyForbidden(c, cfg.Width) == "" {
			allowed = append(allowed, c.Frequency)
		}
	}
	if len(allowed) == 0 {
		return "no frequency"
	}
	want := cmp.Or(cfg.Frequency, itsBand)
	slices.SortStableFunc(allowed, func(x, y unit.MHz) int { return cmp.Compare(max(x-want, want-x), max(y-want, want-y)) })
	nearest := allowed[:min(shown, len(allowed))]
	slices.Sort(nearest)
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(nearest), "[]"), " ", ", ") + " MHz"
	if len(allowed) > shown {
		list += " and others"
	}
	return list
}
