package ocb

import "time"

// counts are a radio's running totals, and held the bytes that its driver has yet to send.
type counts struct {
	echoes, overruns, sent uint64
	held                   int
}

// A stallWatch notices that the card takes frames and never sends them. It sends
// nothing of its own, since some kernels refuse injection.
//
// Every driver confirms an injected frame with an echo, but ath9k confirms no
// other. So on PathOCB the watch also goes by the memory that the kernel charges
// to a socket for each frame, until the driver is done with it.
type stallWatch struct {
	path    Path
	stalled bool
	// base is the counts when a frame was last known to have left.
	base counts
	// calls counts those that found frames unconfirmed, the first of them at since.
	calls int
	since time.Time
}

func (w *stallWatch) restart(c counts) { w.base, w.calls = c, 0 }

// frameLeft says whether any frame has left since base.
func (w *stallWatch) frameLeft(c counts) bool {
	allHeld := int64(c.sent-w.base.sent) * minFrameMemory
	return c.echoes != w.base.echoes || w.path == PathOCB && int64(c.held-w.base.held) < allHeld
}

// observe returns how many frames are unconfirmed, and whether they have been for too long.
func (w *stallWatch) observe(now time.Time, c counts) (unconfirmed uint64, overdue bool) {
	left := w.frameLeft(c)
	w.stalled = w.stalled && !left
	if left || c.overruns != w.base.overruns { // an overrun may have lost confirmations
		w.restart(c)
	}
	if unconfirmed = c.sent - w.base.sent; unconfirmed == 0 {
		return 0, false
	}
	if w.calls++; w.calls == 1 {
		w.since = now
	}
	overdue = unconfirmed >= stallFrames && w.calls >= stallCalls && now.Sub(w.since) >= stallTime
	w.stalled = w.stalled || overdue
	return unconfirmed, overdue
}

// counts reads the echoes first, so that none is counted without its frame.
func (r *Radio) counts() counts {
	return counts{r.in.echoes.Load(), r.in.countOverruns(), r.out.sent.Load(), r.out.ocb.held() + r.out.monitor.held()}
}

// checkStall says whether the card has just been found to hang. Its frames are then lost.
func (r *Radio) checkStall(now time.Time) bool {
	unconfirmed, overdue := r.stall.observe(now, r.counts())
	if overdue {
		r.out.lost.Add(unconfirmed)
		unconfirmed = 0
	}
	r.out.unconfirmed.Store(unconfirmed)
	return overdue
}
