package ocb

import "time"

// A card has stalled when it confirms none of stallFrames injected frames, over
// stallTime and stallLooks calls of Tend. Calls are counted because a process
// that was stopped has not yet read the confirmations that wait for it.
const (
	stallFrames = 2
	stallLooks  = 3
	stallTime   = 1500 * time.Millisecond
)

// counts are a radio's running totals.
type counts struct{ echoes, overruns, injected, sent uint64 }

// A stallWatch notices that frames are taken and never leave. mac80211 has
// every driver report on injected frames, and ath9k reports on no others. So
// from when the card is silent until it answers, all frames are injected.
type stallWatch struct {
	stalled bool
	// base is the counts at the last sign of life.
	base counts
	// looks counts the calls at which an answer was owed, the first of them at since.
	looks int
	since time.Time
}

func (w *stallWatch) restart(c counts) { w.base, w.looks = c, 0 }

// look says whether the card has been silent since its last sign of life, and
// whether that has gone on for too long.
func (w *stallWatch) look(now time.Time, c counts) (silent, overdue bool) {
	silent = c.echoes == w.base.echoes
	w.stalled = w.stalled && silent
	if !silent || c.overruns != w.base.overruns { // an overrun may have cost the answers
		w.restart(c)
	}
	owed := min(c.injected-w.base.injected, c.sent-w.base.sent)
	if owed == 0 {
		return silent, false
	}
	if w.looks++; w.looks == 1 {
		w.since = now
	}
	overdue = owed >= stallFrames && w.looks >= stallLooks && now.Sub(w.since) >= stallTime
	w.stalled = w.stalled || overdue
	return silent, overdue
}

// counts reads the echoes first, so that none is counted without its frame.
func (r *Radio) counts() counts {
	return counts{r.in.echoes.Load(), r.in.countOverruns(), r.out.injected.Load(), r.out.sent.Load()}
}

// stalls says whether the card has just been found to hang.
func (r *Radio) stalls(now time.Time) bool {
	c := r.counts()
	silent, overdue := r.stall.look(now, c)
	r.out.probe.Store(silent && c.sent != r.stall.base.sent || r.stall.stalled)
	return overdue
}
