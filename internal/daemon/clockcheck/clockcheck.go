// Package clockcheck owns the verdict on the system clock, for the daemon and
// for doctor. It goes by what the time daemon tells the kernel, and each tells it
// something else:
//
//   - chrony and ntpd give an estimate, which is their source's jitter, and a
//     bound, which also has the source's delay. Both stand until the next update.
//   - systemd-timesyncd sets both to zero.
//   - ptp4l and phc2sys set the bound to zero, and leave the estimate alone.
//
// The kernel raises the bound at a fixed rate, so its growth is the update's age.
package clockcheck

import (
	"fmt"
	"time"

	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
	"cpsd/tdma"
)

const (
	// growth is what the kernel adds to the bound each second: MAXFREQ, 500 ppm.
	growth = 500 * time.Microsecond
	// drift is how far a clock strays each second without updates: 1 ppm, as
	// chrony's maxclockerror assumes by default.
	drift = time.Microsecond
	// boundFactor is how many times clock.max_error the bound may be at an update. Tuned: lower
	// refuses a LAN, whose bound is half a round trip, and higher passes the 10 ms of NMEA or the internet.
	boundFactor = 20
	// unmeasuredError is assumed of systemd-timesyncd. Tuned: it follows single
	// packets, up to half an hour apart, and is milliseconds off.
	unmeasuredError = 5 * time.Millisecond
)

// A Grade sums up a verdict.
type Grade int

// The grades, from best to worst.
const (
	Good       Grade = iota
	Unverified       // the next update will tell a good source from a poor one
	Inaccurate
	Holdover // the updates have stopped for too long
	Unsynchronized
)

// A Verdict says whether the clock can time slots, in words for the operator.
type Verdict struct {
	Grade        Grade
	Detail, Cure string
}

// A Watch follows the kernel's readings. The zero value is ready for use.
type Watch struct {
	last   tdma.KernelClock
	lastAt time.Time
	// first is the bound at the first reading, which the update before it cannot have exceeded.
	first time.Duration
	// updated says that an update was seen. bound is what the last one set, and
	// interval how long after the one before it came. Until then both are zero.
	updated         bool
	bound, interval time.Duration
}

// Observe takes a reading. Call it at least once a second.
func (w *Watch) Observe(now time.Time, k tdma.KernelClock) {
	grown := k.MaxError - w.last.MaxError
	most := growth + atRate(growth, now.Sub(w.lastAt))
	switch {
	case k.Abandoned:
		*w = Watch{}
	case w.lastAt.IsZero():
		w.first = k.MaxError
	case k.Error != w.last.Error || grown < 0 || grown > most || grown%growth != 0:
		if w.updated {
			w.interval = w.age()
		}
		w.updated, w.bound = true, k.MaxError
	}
	w.last, w.lastAt = k, now
}

// age is the time since the last update, or the most that it can be if none was seen.
func (w *Watch) age() time.Duration {
	return time.Duration(int64((w.last.MaxError-w.bound)/growth)) * time.Second
}

// strayed is how far the clock may have drifted since an update became overdue.
// One is due within twice the last interval, since chrony doubles its own.
func (w *Watch) strayed() time.Duration { return atRate(drift, max(w.age()-2*w.interval, 0)) }

// atRate returns what adds up over the whole seconds of a span.
func atRate(perSecond, span time.Duration) time.Duration {
	return perSecond * time.Duration(int64(span/time.Second))
}

// leastSet is the least that an update can have set, since the kernel may have raised the bound once before we read it.
func leastSet(bound time.Duration) time.Duration { return max(bound-growth, 0) }

// underPTP says that the estimate is a leftover: it exceeds a bound that was set to zero.
func (w *Watch) underPTP() bool {
	return w.last.Synchronized && !w.last.PLL && w.last.MaxError%growth == 0 && w.last.Error > leastSet(w.bound)
}

// underTimesyncd says that both were set to zero. chrony's can be as small, but it never uses the kernel's loop.
func (w *Watch) underTimesyncd() bool {
	return w.last.PLL && w.last.Error == 0 && w.last.MaxError%growth == 0
}

// Estimate returns the clock's error, if the time daemon gives one.
func (w *Watch) Estimate() (estimate time.Duration, given bool) {
	if w.lastAt.IsZero() || w.last.Abandoned || w.underPTP() || w.underTimesyncd() {
		return 0, false
	}
	return w.last.Error + w.strayed(), true
}

// Judge holds the last reading against clock.max_error.
func (w *Watch) Judge(limit time.Duration) Verdict {
	const cure = `keep it with chrony from the receiver's PPS, or by NTP or PTP on a wired LAN, and see "chronyc tracking"; where all nodes share one clock, set clock.trust`
	estimate := w.last.Error
	if w.underPTP() {
		estimate = 0
	}
	allowed := ", and clock.max_error is " + show(limit)
	switch {
	case w.last.Abandoned:
		return Verdict{Unsynchronized, "no program keeps the system clock, or it has just been set", cure}
	case w.underTimesyncd() && limit < unmeasuredError:
		return Verdict{Inaccurate, "the clock seems to be kept by systemd-timesyncd, which measures no error and is milliseconds off" + allowed, cure}
	case w.underTimesyncd():
		return Verdict{Good, "the clock seems to be kept by systemd-timesyncd, and is taken to be " + show(unmeasuredError) + " off" + allowed, ""}
	case estimate > limit:
		return Verdict{Inaccurate, "the clock may be " + show(estimate) + " off" + allowed, cure}
	case leastSet(w.bound) > boundFactor*limit:
		return Verdict{Inaccurate, fmt.Sprintf("the clock's source is sure only to %s, as with NMEA alone or NTP over the internet, and clock.max_error allows it %s",
			show(w.bound), show(boundFactor*limit)), cure}
	case estimate+w.strayed() > limit && w.updated:
		return Verdict{Holdover, fmt.Sprintf("the clock has had no update for %s, so it may be %s off%s", show(w.age()), show(estimate+w.strayed()), allowed),
			`see "chronyc sources", or the log of ptp4l: bring the source back, or poll it more often`}
	case estimate+w.strayed() > limit:
		return Verdict{Holdover, fmt.Sprintf("the kernel bounds the clock's error at %s: its source is poor, or gave no update for %s", show(w.last.MaxError), show(w.age())), cure}
	case !w.updated && leastSet(w.first) > boundFactor*limit && !w.underPTP():
		return Verdict{Unverified, fmt.Sprintf("the kernel bounds the clock's error at %s, and only the next update will tell a poor source from a slow poll", show(w.last.MaxError)),
			`see "chronyc tracking": half the root delay and the root dispersion should add up to under ` + show(boundFactor*limit)}
	case w.underPTP():
		return Verdict{Good, `the clock seems to be kept by ptp4l or phc2sys, which give no estimate: their "offset" should be within ` + show(limit), ""}
	}
	return Verdict{Good, fmt.Sprintf("the clock's estimated error is %s, and %s is allowed", show(estimate+w.strayed()), show(limit)), ""}
}

func show(d time.Duration) string { return format.Duration(control.SecondsOf(d)) }
