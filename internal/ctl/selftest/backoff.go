package selftest

import (
	"context"
	"errors"
	"slices"
	"time"

	"cpsd/internal/ctl/doctor"
	"cpsd/internal/phy/ofdm"
	"cpsd/ocb"
	"cpsd/tdma"
)

// A card may send a lone frame on an idle channel at once, whatever its class. But of
// two that it is given together, the second always waits its class's backoff after the
// first. So probes go in pairs, and the gap at the receiver needs no common clock.

// qosBytes is how much longer a frame is in the voice class.
const qosBytes = 2

// Backoff is how long the other card waited between two frames.
type Backoff struct {
	BestEffort Wait `json:"best_effort"`
	Voice      Wait `json:"voice"`
	// Short says that the other card was seen to give the short backoff.
	Short bool `json:"short"`

	// inUse says that the other card's configuration counts on it.
	inUse bool
	// The gaps are from the end of a pair's first frame to the end of its second.
	bestEffortGaps, voiceGaps []time.Duration
}

// A Wait is that of one class, in microseconds.
type Wait struct {
	Pairs  int   `json:"pairs"`
	Median int64 `json:"median_us"`
	P90    int64 `json:"p90_us"`
}

func waitOf(gaps []time.Duration, airtime time.Duration) Wait {
	n := len(gaps)
	if n == 0 {
		return Wait{}
	}
	slices.Sort(gaps)
	return Wait{n, (gaps[n/2] - airtime).Microseconds(), (gaps[n-1-n/10] - airtime).Microseconds()}
}

// pairPayload leaves room in a slot for two frames and their waits.
func pairPayload(timing tdma.Timing) int { return max(timing.MTU()/3, probeBytes) }

// sendPairs sends pairs of each class in turn, or none if the card has no voice class.
func (s *station) sendPairs(ctx context.Context) error {
	s.next.Phase, s.next.To = pairing, broadcast
	for i := range 2 * pairsEach {
		s.next.Voice = i%2 == 0
		if err := s.send(ctx); errors.Is(err, ocb.ErrNoVoice) {
			break
		} else if err != nil {
			return err
		}
	}
	s.next.Voice = false
	return nil
}

// addPaired takes one frame of a pair. The caller holds the lock.
func (rx *receiver) addPaired(p probe, s sample) {
	first, gaps := rx.lastSample, &rx.backoff.bestEffortGaps
	if p.Voice {
		gaps = &rx.backoff.voiceGaps
	}
	if rx.last.Phase != pairing || rx.last.Start != p.Start || len(*gaps) >= maxSamples {
		return
	}
	gap := s.seen.Sub(first.seen)
	if s.stamp != 0 && first.stamp != 0 {
		gap = s.stamp - first.stamp
	}
	*gaps = append(*gaps, gap)
}

func (r *Result) gradeBackoff(timing tdma.Timing) {
	b, payload := &r.Backoff, pairPayload(timing)
	b.BestEffort, b.Voice = waitOf(b.bestEffortGaps, timing.Airtime(payload)), waitOf(b.voiceGaps, timing.Airtime(payload+qosBytes))
	voice := ofdm.Mode{Width: timing.Width, Rate: timing.Rate, Voice: true}
	limit := (voice.MaxAccess() + backoffTolerance).Microseconds()
	measured := min(b.BestEffort.Pairs, b.Voice.Pairs) >= minPairs
	// A wait that is too short for the class shows that the frames were not timed truly.
	b.Short = measured && b.Voice.P90 <= limit && b.Voice.Median >= (voice.AIFS()-backoffTolerance).Microseconds() && b.BestEffort.Median > limit

	status, advice := doctor.OK, "not seen to work, so leave radio.short_backoff off there"
	switch {
	case b.Short && b.inUse:
		advice = "it works, as radio.short_backoff there needs"
	case b.Short:
		advice = "it works, so set radio.short_backoff = true there"
	case b.inUse:
		status, advice = doctor.Fail, "not seen to work, though radio.short_backoff is set there"
	}
	const cure = "set radio.short_backoff = false on that machine, or its frames may outlast their time"
	if !measured {
		r.addCheck(status, "backoff", cure, "%s has no voice class, or too few such frames came: %s", r.Peer, advice)
		return
	}
	r.addCheck(status, "backoff", cure, "%s waits up to %d µs in the voice class and %d µs as best effort (90th percentile): %s",
		r.Peer, b.Voice.P90, b.BestEffort.P90, advice)
}
