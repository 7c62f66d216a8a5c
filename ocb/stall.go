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

// A stallWatch notices that frames are taken and never leave. Only injected
// frames count, as mac80211 has every driver report on those; ath9k reports
// on no others.
type stallWatch struct {
	stalled bool
	// The counts at the last sign of life.
	injected, echoes, overruns uint64
	// looks counts the calls at which frames were owed, the first of them at since.
	looks int
	since time.Time
}

func (w *stallWatch) restart(injected uint64) { w.injected, w.looks = injected, 0 }

// look takes the present counts. It says whether the card has been silent since
// the last look, and whether that has gone on for too long.
func (w *stallWatch) look(now time.Time, echoes, overruns, injected uint64) (silent, overdue bool) {
	silent = echoes == w.echoes
	w.stalled = w.stalled && silent
	if !silent || overruns != w.overruns { // an overrun may have cost the confirmations
		w.echoes, w.overruns = echoes, overruns
		w.restart(injected)
	}
	if injected == w.injected {
		return silent, false
	}
	if w.looks++; w.looks == 1 {
		w.since = now
	}
	overdue = injected-w.injected >= stallFrames && w.looks >= stallLooks && now.Sub(w.since) >= stallTime
	w.stalled = w.stalled || overdue
	return silent, overdue
}

// stalls says whether the card has just been found to hang. If it is only
// silent, the next broadcast is injected, so that it must answer.
func (r *Radio) stalls(now time.Time) bool {
	// Echoes are read before frames, so that none is ever counted without its frame.
	silent, overdue := r.stall.look(now, r.in.echoes.Load(), r.in.countOverruns(), r.out.injected.Load())
	r.out.probe.Store(silent)
	return overdue
}
