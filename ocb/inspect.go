package ocb

import (
	"fmt"
	"net"
	"slices"
	"strings"

	"cpsd/ocb/internal/nl80211"
)

// A Finding is the result of one check.
type Finding struct {
	// Check is interface, driver, ocb, width, regulatory, kernel, rfkill or programs.
	Check string
	// Detail says what was found.
	Detail string
	// Problem is nil if all is well.
	Problem *Problem
	// Warning says that the radio can be used in spite of the Problem.
	Warning bool
}

func (f Finding) with(p *Problem) Finding {
	if f.Problem = p; p != nil {
		f.Detail = p.Detail
	}
	return f
}

func (f Finding) fail(cause Cause, detail, cure string) Finding {
	return f.with(&Problem{cause, detail, cure})
}

func (f Finding) warn(cause Cause, detail, cure string) Finding {
	f.Warning = true
	return f.fail(cause, detail, cure)
}

// firstFailure returns the first problem that is more than a warning.
func firstFailure(findings []Finding) *Problem {
	for _, f := range findings {
		if f.Problem != nil && !f.Warning {
			return f.Problem
		}
	}
	return nil
}

// Inspect checks whether a radio could be used. It changes nothing, needs no
// privileges, and finds no fault in a Radio having the card. With no
// interface named it checks the first, and with no frequency it lists some.
func Inspect(cfg Config) []Finding {
	found := Finding{Check: "interface"}
	h, p := dialHost()
	if p != nil {
		return []Finding{found.with(p)}
	}
	defer func() { _ = h.close() }()
	if cfg.Interface == "" {
		all, _ := h.wifi.Interfaces()
		names := usable(all)
		if len(names) == 0 {
			return []Finding{found.fail(Missing, "this machine has no wireless interface", "fit a card, and see `dmesg` for why its driver did not load")}
		}
		cfg.Interface = names[0]
	}
	c, p := h.find(cfg.Interface)
	if p != nil {
		return []Finding{found.with(p)}
	}
	a, p := h.abilities(c)
	if p != nil {
		return []Finding{found.with(p)}
	}
	found.Detail = fmt.Sprintf("%s is wireless, with the address %s", c.Name, net.HardwareAddr(c.Address[:]))
	unblocked := Finding{Check: "rfkill", Detail: c.Name + " is not blocked"}
	return slices.Concat([]Finding{found}, a.check(cfg), []Finding{unblocked.with(rfkill(c.Name)), h.checkPrograms(c)})
}

func (h *host) checkPrograms(c card) Finding {
	f := Finding{Check: "programs", Detail: "no other program holds " + c.Name}
	if p := h.holder(c); p != nil {
		return f.with(p)
	}
	var monitors []string
	for _, s := range c.siblings {
		switch {
		case s.Name == monitorName(c.Wiphy):
			f.Detail = "cpsd holds " + c.Name + ", and no other program does"
		case s.Type == nl80211.Monitor && h.isUp(s.Index):
			monitors = append(monitors, s.Name)
		}
	}
	if len(system("/").processes("iwd")) > 0 {
		return f.warn(Busy, "iwd is running, and takes every radio that it is not told to leave", "start it with `--nointerfaces "+c.Name+"`")
	}
	if len(monitors) > 0 {
		return f.warn(Busy, "frames injected through the monitor "+strings.Join(monitors, ", ")+" would pass the gate", "use it only to capture")
	}
	return f
}
