package ocb

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"cpsd/ocb/internal/dot11"
	"cpsd/ocb/internal/nl80211"
)

// linkMTU is the most that mac80211 allows. Injected frames count their headers against it.
const linkMTU = 2304

// A lease is the sole right to a card, from when it appears until it goes.
//
// The lock is our monitor interface. Its name follows from the radio, so there
// can be only one; it takes privilege to make; and the kernel deletes it when
// its maker's socket closes, however the process ends.
type lease struct {
	host *host
	// owner is that socket. It must not be the process's first netlink socket, whose
	// port is the process ID: the kernel would confuse it with one in another container.
	owner   *nl80211.Conn
	card    card
	monitor int
	fence   *fence
	// saved is nil until we change the interface.
	saved *savedSettings
	// noInjection says why the kernel would drop frames injected on the channel joined, if it would.
	noInjection string
}

func (h *host) lease(c card) (*lease, *Problem) {
	owner, err := nl80211.Dial()
	if err != nil {
		return nil, failure("reach the wireless stack", err)
	}
	name := monitorName(c.Wiphy)
	monitor, err := owner.AddMonitor(c.Wiphy, name)
	if err == nil {
		return &lease{host: h, owner: owner, card: c, monitor: monitor, fence: newFence(h, c, monitor)}, nil
	}
	_ = owner.Close()
	if errors.Is(err, unix.EEXIST) || errors.Is(err, unix.ENFILE) {
		return nil, &Problem{
			Locked, fmt.Sprintf("another cpsd already has the radio of %s (its monitor is %s)", c.Name, name),
			"stop that one first (`systemctl stop cpsd`), or name another interface",
		}
	}
	return nil, failure("add a monitor interface beside "+c.Name, err)
}

// A step is one request to the kernel, with the words for its failure.
type step struct {
	doing string
	do    func() error
}

func run(steps ...step) *Problem {
	for _, s := range steps {
		if err := s.do(); err != nil {
			return failure(s.doing, err)
		}
	}
	return nil
}

// takeDown takes the radio off the air. That ends any join, a predecessor's too,
// and empties the card's queue.
func (c *lease) takeDown() error {
	links := c.host.links
	return errors.Join(links.LinkSetDown(link(c.monitor)), links.LinkSetDown(link(c.card.Index)))
}

// join puts the radio on the air from whatever state it is in.
func (c *lease) join(cfg Config, want State) *Problem {
	wifi, links, name := c.host.wifi, c.host.links, c.card.Name
	if c.saved == nil {
		o, err := c.host.save(c.card.Interface)
		if err != nil {
			return failure("note the settings of "+name, err)
		}
		c.saved = &o
	}
	if err := c.takeDown(); err != nil {
		return failure("take "+name+" down", err)
	}
	if p := c.fence.install(); p != nil {
		return p
	}
	if err := c.host.setAddress(c.card.Interface, want.interfaceAddress()); err != nil {
		return failure("set the address of "+name, err)
	}
	c.card.Address = want.interfaceAddress()
	tuning := nl80211.Tuning{Frequency: cfg.Frequency, Width: cfg.Width}
	tune := fmt.Sprintf("tune %s to %d MHz at a width of %d MHz", name, cfg.Frequency, cfg.Width)
	switch refused, err := c.refusesInjection(tuning); {
	case err != nil:
		return failure("put "+name+" back into its mode", err)
	case refused && want.Path == PathInject:
		return &Problem{Forbidden, injectionRefused(cfg), fmt.Sprintf("choose the send path %q, or take OCB-ONLY off the channel's regulatory rule", PathOCB)}
	case refused:
		c.noInjection = injectionRefused(cfg)
	case want.Path == PathOCB && !c.injectsAnySource(want.Driver):
		c.noInjection = "the driver " + want.Driver + " may drop frames injected from another address"
	default:
		c.noInjection = ""
	}
	if want.Path == PathOCB {
		p := run(
			step{"put " + name + " into OCB mode", func() error { return wifi.SetType(c.card.Index, nl80211.OCB) }},
			step{"raise the MTU of " + name, func() error { return links.LinkSetMTU(link(c.card.Index), linkMTU) }},
			step{"bring " + name + " up", func() error { return links.LinkSetUp(link(c.card.Index)) }},
			step{tune, func() error { return wifi.Join(c.card.Index, tuning) }},
			step{"set the rate of " + name, func() error { return wifi.SetBroadcastRate(c.card.Index, dot11.Nominal(cfg.Rate, cfg.Width)) }},
		)
		if p != nil && p.Cause == Unsupported {
			return refusesOCB(want.Driver)
		} else if p != nil {
			return p
		}
	}
	return run(c.monitorSteps(cfg, want.Path, step{tune, func() error { return wifi.Tune(c.monitor, tuning) }})...)
}

// monitorSteps bring the monitor up, with the power set.
func (c *lease) monitorSteps(cfg Config, path Path, tune step) []step {
	wifi, links := c.host.wifi, c.host.links
	up := step{"bring the monitor up", func() error { return links.LinkSetUp(link(c.monitor)) }}
	// Set the power first, as ath9k takes that for injection when the monitor comes up,
	// and again last, for the drivers that heed it only once they are running.
	power := step{"set the power of " + c.card.Name, func() error { return wifi.SetPower(c.card.Wiphy, cfg.Power) }}
	steps := []step{{"raise the MTU of the monitor", func() error { return links.LinkSetMTU(link(c.monitor), linkMTU) }}, power, up}
	if path == PathInject {
		// mac80211 checks an injected frame's rate and rules by the channel on
		// which the monitor came up, so it must come up again once it is tuned.
		steps = append(steps, tune, step{"take the monitor down", func() error { return links.LinkSetDown(link(c.monitor)) }}, up, tune)
	}
	return append(steps, power)
}

// release puts back what is left of the card, and gives up the lock last of all.
func (c *lease) release() (err error) {
	if c.saved != nil {
		_ = c.takeDown() // either interface may be gone
		err = c.fence.remove()
		if _, gone := c.host.links.LinkByIndex(c.card.Index); gone == nil {
			err = errors.Join(err, c.host.restore(c.card.Interface, *c.saved))
		}
	}
	// Delete the monitor now: closing the socket does it too, but only some time later.
	_ = c.owner.Delete(c.monitor)
	return errors.Join(err, c.owner.Close())
}
