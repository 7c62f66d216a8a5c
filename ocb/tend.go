package ocb

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"cpsd/ocb/internal/nl80211"
)

// Tend puts the radio on the air, or checks that it still is. Call it at once,
// and then two to four times a second. It returns nil or a *Problem. A fault is
// reported at least once, and mended by a later call when its cause has ended.
//
// While the cause is Stalled, Send still works and should be used: only a frame
// that leaves can end it. With any other cause the radio is off the air.
func (r *Radio) Tend() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if p := r.tend(time.Now()); p != nil {
		return p
	}
	return nil
}

func (r *Radio) tend(now time.Time) *Problem {
	switch {
	case r.closed:
		return &Problem{Failed, "the radio is closed", "open it again"}
	case r.out.onAir.Load():
		r.problem = r.check(now)
	case now.Before(r.retry):
		return r.problem
	default:
		r.problem, r.fullCheckAt = r.attach(), now
	}
	if r.problem == nil && r.checkStall(now) {
		// Join afresh to empty the card's queue, or its frames would leave later, in another node's slot.
		r.out.stop()
		r.problem = r.attach()
	}
	if r.problem != nil {
		r.out.stop()
		r.retry = now.Add(retryInterval)
		return r.problem
	}
	if r.stall.stalled {
		return &Problem{
			Stalled, fmt.Sprintf("%s takes frames and they never leave", r.cfg.Interface),
			"the card hangs, the channel is never clear, or the driver drops them; see `dmesg`, check the antenna, and reload the driver",
		}
	}
	return nil
}

// findCard finds the card, and releases the lease on one that has gone.
func (r *Radio) findCard() (card, *Problem) {
	c, p := r.host.find(r.cfg.Interface)
	if r.lease == nil || p != nil && p.Cause != Missing {
		return c, p
	}
	if _, ok := c.sibling(r.lease.monitor); ok && c.Index == r.lease.card.Index {
		r.lease.card = c
		return c, nil
	}
	r.out.stop()
	if p == nil && c.Index == r.lease.card.Index {
		// Only the monitor has gone. The fence and the saved settings stay for the next lease.
		p = r.disturbed("its monitor " + monitorName(c.Wiphy) + " was deleted")
		if next, _ := r.host.lease(c); next != nil {
			next.saved = r.lease.saved
			_ = r.lease.owner.Close()
			r.lease = next
			return c, p
		}
		r.lease.saved = nil
	}
	_ = r.lease.release() // of a card that has gone there is little to put back
	r.lease = nil
	if p == nil {
		p = &Problem{Missing, r.cfg.Interface + " was removed and has come back", "none is needed"}
	}
	return c, p
}

func (c card) sibling(index int) (nl80211.Interface, bool) {
	at := slices.IndexFunc(c.siblings, func(i nl80211.Interface) bool { return i.Index == index })
	if at < 0 {
		return nl80211.Interface{}, false
	}
	return c.siblings[at], true
}

// attach puts the radio on the air. Until all checks have passed, it changes
// nothing on the host but for taking the lease.
func (r *Radio) attach() (p *Problem) {
	if r.host == nil {
		if r.host, p = dialHost(); p != nil {
			return p
		}
	}
	c, p := r.findCard()
	if p != nil {
		if r.lease == nil { // if the wireless stack is loaded anew, it needs a new connection
			_ = r.host.close()
			r.host = nil
		}
		return p
	}
	a, p := r.host.abilities(c)
	if p != nil {
		return p
	}
	state := State{Address: cmp.Or(r.address, r.ownAddress(c)), Driver: a.driver, Path: a.path(r.cfg), ShortBackoff: r.cfg.ShortBackoff}
	state.Wrapped = r.state.Load().Wrapped // for an Encode that is under way
	r.state.Store(new(state))
	if r.lease == nil && a.Monitor {
		if r.lease, p = r.host.lease(c); p != nil {
			return p
		}
	}
	if p := cmp.Or(firstFailure(checkCard(a, r.cfg)), rfkill(c.Name), r.host.holder(c)); p != nil {
		return p
	}
	if p := r.lease.join(r.cfg, state); p != nil {
		return p
	}
	noInjection := cmp.Or(r.lease.noInjection, a.whyWrap(r.cfg))
	if p := refuseVoice(r.cfg, state.Path, noInjection); p != nil {
		_ = r.lease.takeDown() // or the card would go on acknowledging frames
		return p
	}
	state.Leak, state.Wrapped = r.lease.fence.leak, wrapNotice(noInjection)
	if err := r.in.listen(r.lease.monitor, a.receiveDelay()); err != nil {
		return failure("listen on the monitor", err)
	}
	r.state.Store(&state)
	r.stall.path = state.Path
	r.stall.restart(r.counts())
	if err := r.out.start(state.Path, c.Index, r.lease.monitor); err != nil {
		return failure("bind to "+c.Name, err)
	}
	return nil
}

// check finds what has changed under a radio that is on the air.
func (r *Radio) check(now time.Time) *Problem {
	c, p := r.findCard()
	if p != nil {
		return p
	}
	if p := r.host.busySibling(c); p != nil {
		return p
	}
	if what := r.brokenSetUp(c); what != "" {
		// Name the likely cause first: rfkill and other programs both take links down.
		return cmp.Or(rfkill(c.Name), r.host.holder(c), r.disturbed(what))
	}
	if now.Sub(r.fullCheckAt) < fullCheckInterval {
		return nil
	}
	r.fullCheckAt = now
	a, p := r.host.abilities(c)
	if p != nil {
		return p
	}
	if p := firstFailure(checkCard(a, r.cfg)); p != nil {
		_ = r.lease.takeDown() // or the card would go on acknowledging frames
		return p
	}
	return r.lease.fence.repair()
}

// brokenSetUp says what part of our set-up no longer holds, if any.
func (r *Radio) brokenSetUp(c card) string {
	state := r.state.Load()
	tuned := c.Interface
	if state.Path == PathInject {
		tuned, _ = c.sibling(r.lease.monitor)
	}
	switch up := r.host.isUp(c.Index); {
	case !up && state.Path == PathOCB:
		return "its link was taken down"
	case up && state.Path == PathInject:
		return "its link was brought up"
	case !r.host.isUp(r.lease.monitor):
		return "the link of its monitor was taken down"
	case state.Path == PathOCB && c.Type != nl80211.OCB:
		return "it was taken out of OCB mode"
	case tuned.Tuning != nl80211.Tuning{Frequency: r.cfg.Frequency, Width: r.cfg.Width}:
		return "it was taken off its channel"
	case c.Address != state.interfaceAddress():
		return "its address was changed"
	}
	return ""
}

func (r *Radio) disturbed(what string) *Problem {
	return &Problem{LinkDown, r.cfg.Interface + " is off the air because " + what, "cpsd sets it up again; if this recurs, stop the program that does it"}
}
