package score

import (
	"math"
	"time"

	"cpsd/internal/phy/world"
)

// addTime adds the vehicle-seconds and link-seconds since its last call to the
// totals.
func (s *Scorer) addTime() {
	now := s.world.Now()
	add := func(l *totals, d time.Duration) {
		l.vehicleSeconds += float64(s.vehicles) * d.Seconds()
		l.linkSeconds += float64(s.links) * d.Seconds()
	}
	add(&s.recent, now-s.addedUntil)
	add(&s.whole, max(now-max(s.addedUntil, s.Warmup), 0))
	s.addedUntil = now
}

func (s *Scorer) closeInterval() bool {
	s.addTime()
	s.series = append(s.series, s.recent.interval(s.recentFrom))
	s.recent, s.recentFrom = newTotals(s.Longest), s.world.Now()
	return true
}

// Leave is called for every vehicle that leaves the road. It scores one that had joined.
func (s *Scorer) Leave(v *world.Vehicle) {
	if s.News {
		s.news.leave(v, s.world.Now())
	}
	s.scoreSender(v, minStay)
}

// scoreSender adds a vehicle and its links to the figures. Its rate counts only if
// it was scored for the time needed.
func (s *Scorer) scoreSender(v *world.Vehicle, needed time.Duration) {
	from := s.senders.Get(v)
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
		s.scoreLink(&from.links[i], from.Target)
	}
}

// scoreLink adds a link that will carry no more frames to the figures.
func (s *Scorer) scoreLink(l *link, target float64) {
	if l.frames < minLinkFrames {
		return
	}
	s.reliability.Add(l.delivered / l.frames)
	s.delayWithRepeats.Add(milliseconds(l.delayWithRepeats(target)))
	if l.delivered/l.frames >= target {
		s.linksOK++
	} else {
		s.noteMissed(l)
	}
}

// Close ends the scoring, after the warm-up, and returns the figures.
func (s *Scorer) Close() Figures {
	scored := s.world.Now() - s.Warmup
	for _, v := range s.world.Vehicles() {
		s.scoreSender(v, min(minStay, scored))
	}
	s.closeInterval()
	whole := s.whole.interval(s.Warmup)
	f := Figures{
		PDR: whole.PDR, WorstBin: whole.WorstBin, DeliveredHz: whole.DeliveredHz, SentHz: whole.SentHz,
		ControlShare: whole.ControlShare, Seconds: Round(scored.Seconds()), Series: s.series,
		Links: s.reliability.count, LinksOK: Ratio(float64(s.linksOK), float64(s.reliability.count)),
		FreshShare: Ratio(float64(s.freshFrames), float64(s.frames)),
		CountedPDR: Ratio(float64(s.decoded), s.whole.total().frames), Last10M: s.whole.edge.ratio(),

		Reliability: s.reliability.Distribution(), Concurrency: s.concurrency.Distribution(),
		Throughput: s.throughput.Distribution(), DelayMS: s.delay.Distribution(),
		DelayWithRepeatsMS: s.delayWithRepeats.Distribution(),
		RateHz:             s.rates.Distribution(), GapMS: s.gaps.Distribution(),
	}
	f.SentHzP5, f.GapP99MS = f.RateHz.Percentile(5), math.Round(f.GapMS.Percentile(99))
	f.SteadyBins, f.SteadyFrames = columns(s.whole.steady)
	f.PassingBins, f.PassingFrames = columns(s.whole.passing)
	if f.Missed = s.missed; s.firstSight.frames > 0 {
		f.FirstSight = &Sighting{PDR: s.firstSight.ratio(), Frames: int(s.firstSight.frames)}
	}
	f.listUnmeasured(s.whole.linkSeconds > 0, s.whole.edge.frames > 0)
	if s.News {
		s.news.close(&f, s.world.Now())
	}
	return f
}
