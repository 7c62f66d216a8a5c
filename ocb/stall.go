package ocb

import "time"

// counts are a radio's running totals.
type counts struct{ echoes, overruns, injected, sent uint64 }

// A stallWatch notices that the card takes frames and never sends them. It goes by
// the card's confirmations (echoes), which every driver gives for injected frames,
// and ath9k for no others. So while none come, all frames are injected.
type stallWatch struct {
	stalled bool
	// base is the counts at the last confirmation.
	base counts
	// calls counts those that found frames unconfirmed, the first of them at since.
	calls int
	since time.Time
}

func (w *stallWatch) restart(c counts) { w.base, w.calls = c, 0 }

// observe says whether the card has confirmed nothing since base, and
// whether that has gone on for too long.
func (w *stallWatch) observe(now time.Time, c counts) (silent, overdue bool) {
	silent = c.echoes == w.base.echoes
	w.stalled = w.stalled && silent
	if !silent || c.overruns != w.base.overruns { // an overrun may have lost confirmations
		w.restart(c)
	}
	unconfirmed := min(c.injected-w.base.injected, c.sent-w.base.sent)
	if unconfirmed == 0 {
		return silent, false
	}
	if w.calls++; w.calls == 1 {
		w.since = now
	}
	overdue = unconfirmed >= stallFrames && w.calls >= stallCalls && now.Sub(w.since) >= stallTime
	w.stalled = w.stalled || overdue
	return silent, overdue
}

// counts reads the echoes first, so that none is counted without its frame.
func (r *Radio) counts() counts {
	return counts{r.in.echoes.Load(), r.in.countOverruns(), r.out.injected.Load(), r.out.sent.Load()}
}

// checkStall says whether the card has just been found to hang.
func (r *Radio) checkStall(now time.Time) bool {
	c := r.counts()
	silent, overdue := r.stall.observe(now, c)
	r.out.probe.Store(silent && c.sent != r.stall.base.sent || r.stall.stalled)
	return overdue
}
