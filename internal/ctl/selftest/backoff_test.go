package selftest

import (
	"strings"
	"testing"
	"time"

	"cpsd/internal/ctl/doctor"
	"cpsd/tdma"
	"cpsd/unit"
)

func TestTheShortBackoffIsAdvisedOnlyWhereItIsSeen(t *testing.T) {
	timing := tdma.Timing{Slot: 2500 * time.Microsecond, Width: 10, Rate: 6}
	// A class is the least wait in µs, and how many backoffs a card draws from.
	type class struct{ least, backoffs int }
	bestEffort, video, voice := class{110, 16}, class{71, 8}, class{58, 4}
	for name, c := range map[string]struct {
		plain, marked class
		pairs         int
		inUse         bool
		status        doctor.Status
		words         string
	}{
		"honoured":             {bestEffort, voice, pairsEach, false, doctor.OK, "set radio.short_backoff = true"},
		"honoured and in use":  {bestEffort, voice, pairsEach, true, doctor.OK, "it works, as"},
		"ignored":              {bestEffort, bestEffort, pairsEach, false, doctor.OK, "leave radio.short_backoff off"},
		"ignored and in use":   {bestEffort, bestEffort, pairsEach, true, doctor.Fail, "not seen to work"},
		"in the video class":   {bestEffort, video, pairsEach, false, doctor.OK, "not seen to work"},
		"no sooner":            {voice, voice, pairsEach, false, doctor.OK, "not seen to work"},
		"at too high a rate":   {bestEffort, class{-300, 16}, pairsEach, false, doctor.OK, "not seen to work"},
		"too few pairs to say": {bestEffort, voice, minPairs - 1, false, doctor.OK, "too few"},
	} {
		var rx receiver
		for n := range 2 * c.pairs {
			p := probe{From: [6]byte{2}, Card: [6]byte{2}, Phase: pairing, Start: unit.Instant(n), Voice: n%2 == 0, ShortBackoff: c.inUse}
			drawn, payload := c.plain, pairPayload(timing)
			if p.Voice {
				drawn, payload, p.From = c.marked, payload+qosBytes, [6]byte{0x82}
			}
			wait := time.Duration(drawn.least+13*(n/2%drawn.backoffs)) * time.Microsecond
			rx.add(p, sample{stamp: time.Second}) // the host sees both at once, as ath9k's does
			rx.add(p, sample{stamp: time.Second + wait + timing.Airtime(payload)})
		}
		var r Result
		rx.report(&r)
		r.gradeBackoff(timing)
		if got := r.Checks[0]; got.Status != c.status || !strings.Contains(got.Detail, c.words) || r.Backoff.Short != strings.HasPrefix(name, "honoured") {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
