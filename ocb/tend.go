package ocb

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"cpsd/ocb/internal/nl80211"
)

const (
	// retryInterval spaces attempts to join, which read all of /proc.
	retryInterval = 400 * time.Millisecond
	// auditInterval spaces readings of the regulatory rules, which take a
	// message for each channel.
	auditInterval = 2 * time.Second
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
		r.problem, r.audited = r.attach(), now
	}
	if r.problem == nil && r.stalls(now) {
		// Frames that are stuck now would leave later, in somebody else's slot.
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

// locate finds the card, and lets go of a claim on one that is no longer there.
func (r *Radio) locate() (card, *Problem) {
	c, p := r.host.find(r.cfg.Interface)
	if r.claim == nil || p != nil && p.Cause != Missing {
		return c, p
	}
	if _, ok := c.sibling(r.claim.monitor); ok && c.Index == r.claim.card.Index {
		r.claim.card = c
		return c, nil
	}
	r.out.stop()
	if p == nil && c.Index == r.claim.card.Index {
		// Only the monitor has gone. The fence and the notes stay for the next claim.
		p = r.disturbed("its monitor " + monitorName(c.Wiphy) + " was deleted")
		if next, _ := r.host.claim(c); next != nil {
			next.original = r.claim.original
			_ = r.claim.owner.Close()
			r.claim = next
			return c, p
		}
		r.claim.original = nil
	}
	_ = r.claim.release() // of a card that has gone there is little to put back
	r.claim = nil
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

// attach changes nothing on the host, but for the lock, until all checks have passed.
func (r *Radio) attach() (p *Problem) {
	if r.host == nil {
		if r.host, p = dialHost(); p != nil {
			return p
		}
	}
	c, p := r.locate()
	if p != nil {
		if r.claim == nil { // if the wireless stack is loaded anew, it needs a new connection
			_ = r.host.close()
			r.host = nil
		}
		return p
	}
	a, p := r.host.abilities(c)
	if p != nil {
		return p
	}
	state := State{Address: cmp.Or(r.address, c.Address), Driver: a.driver, Path: a.path(r.cfg)}
	r.state.Store(new(state))
	if r.claim == nil && a.Monitor {
		if r.claim, p = r.host.claim(c); p != nil {
			return p
		}
	}
	if p := cmp.Or(obstacle(a.judge(r.cfg)), rfkill(c.Name), r.host.holder(c)); p != nil {
		return p
	}
	if p := r.claim.join(r.cfg, state); p != nil {
		return p
	}
	state.Leak = r.claim.fence.gap
	if err := r.in.listen(r.claim.monitor, a.holdback()); err != nil {
		return failure("listen on the monitor", err)
	}
	r.state.Store(&state)
	r.stall.restart(r.counts())
	if err := r.out.start(state.Path, c.Index, r.claim.monitor); err != nil {
		return failure("bind to "+c.Name, err)
	}
	return nil
}

// check finds what has changed under a radio that is on the air.
func (r *Radio) check(now time.Time) *Problem {
	c, p := r.locate()
	if p != nil {
		return p
	}
	if p := r.host.rival(c); p != nil {
		return p
	}
	if what := r.undone(c); what != "" {
		// Rfkill takes links down, and so do the programs that take a card.
		return cmp.Or(rfkill(c.Name), r.host.holder(c), r.disturbed(what))
	}
	if now.Sub(r.audited) < auditInterval {
		return nil
	}
	r.audited = now
	a, p := r.host.abilities(c)
	if p != nil {
		return p
	}
	if p := obstacle(a.judge(r.cfg)); p != nil {
		_ = r.claim.quiet() // or the card would go on acknowledging frames
		return p
	}
	return r.claim.fence.mend()
}

// undone says what part of our set-up no longer holds, if any.
func (r *Radio) undone(c card) string {
	state := r.state.Load()
	tuned := c.Interface
	if state.Path == PathInject {
		tuned, _ = c.sibling(r.claim.monitor)
	}
	switch up := r.host.isUp(c.Index); {
	case !up && state.Path == PathOCB:
		return "its link was taken down"
	case up && state.Path == PathInject:
		return "its link was brought up"
	case !r.host.isUp(r.claim.monitor):
		return "the link of its monitor was taken down"
	case state.Path == PathOCB && c.Type != nl80211.OCB:
		return "it was taken out of OCB mode"
	case tuned.Tuning != nl80211.Tuning{Frequency: r.cfg.Frequency, Width: r.cfg.Width}:
		return "it was taken off its channel"
	case c.Address != state.Address:
		return "its address was changed"
	}
	return ""
}

func (r *Radio) disturbed(what string) *Problem {
	return &Problem{LinkDown, r.cfg.Interface + " is off the air because " + what, "cpsd sets it up again; if this recurs, stop the program that does it"}
}
