package score

import (
	"math"
	"time"

	"cpsd/internal/phy/world"
)

// minStay is how long a vehicle must be on the road for its rate to count.
const minStay = 10 * time.Second

// expose enters the time since its last call in the ledgers.
func (s *Scorer) expose() {
	now := s.world.Now()
	enter := func(l *ledger, d time.Duration) {
		l.vehicleSeconds += float64(s.vehicles) * d.Seconds()
		l.linkSeconds += float64(s.links) * d.Seconds()
	}
	enter(&s.recent, now-s.exposed)
	enter(&s.whole, max(now-max(s.exposed, s.Warmup), 0))
	s.exposed = now
}

func (s *Scorer) closeInterval() bool {
	s.expose()
	s.series = append(s.series, s.recent.interval(s.recentFrom))
	s.recent, s.recentFrom = newLedger(s.Longest), s.world.Now()
	return true
}

// Leave closes a vehicle's account, if it has one.
func (s *Scorer) Leave(v *world.Vehicle) { s.retire(v, minStay) }

func (s *Scorer) retire(v *world.Vehicle, needed time.Duration) {
	from := s.sender(v)
	if from == nil {
		return
	}
	s.senders[v.Index] = nil
	if from.sendingUntil >= s.world.Now() && from.frames > 0 {
		s.onAir--
	}
	if stay := s.world.Now() - max(from.joined, s.Warmup); stay >= needed {
		s.rates.Add(float64(from.sent) / stay.Seconds())
	}
	s.frames, s.freshFrames = s.frames+from.frames, s.freshFrames+from.fresh()
	for i := range from.links {
		s.judge(&from.links[i], from.Target)
	}
}

// judge enters a link that will carry no more frames.
func (s *Scorer) judge(l *link, target float64) {
	if l.frames < minLinkFrames {
		return
	}
	s.reliability.Add(l.delivered / l.frames)
	s.delayWithRepeats.Add(milliseconds(l.delayWithRepeats(target)))
	if l.delivered/l.frames >= target {
		s.linksOK++
	}
}

// Close ends the scoring, after the warm-up, and returns the figures.
func (s *Scorer) Close() Figures {
	scored := s.world.Now() - s.Warmup
	for _, v := range s.world.Vehicles() {
		s.retire(v, min(minStay, scored))
	}
	s.closeInterval()
	whole := s.whole.interval(s.Warmup)
	f := Figures{
		PDR: whole.PDR, WorstBin: whole.WorstBin, DeliveredHz: whole.DeliveredHz, SentHz: whole.SentHz,
		ControlShare: whole.ControlShare, Seconds: Round(scored.Seconds()), Series: s.series,
		Links: s.reliability.count, LinksOK: Ratio(float64(s.linksOK), float64(s.reliability.count)),
		FreshShare: Ratio(float64(s.freshFrames), float64(s.frames)),
		CountedPDR: Ratio(float64(s.decoded), s.whole.total().frames),

		Reliability: s.reliability.Distribution(), Concurrency: s.concurrency.Distribution(),
		Throughput: s.throughput.Distribution(), DelayMS: s.delay.Distribution(),
		DelayWithRepeatsMS: s.delayWithRepeats.Distribution(),
		RateHz:             s.rates.Distribution(), GapMS: s.gaps.Distribution(),
	}
	f.SentHzP5, f.GapP99MS = f.RateHz.Percentile(5), math.Round(f.GapMS.Percentile(99))
	f.SteadyBins, f.SteadyFrames = columns(s.whole.steady)
	f.PassingBins, f.PassingFrames = columns(s.whole.passing)
	return f
}
