package radius

import (
	"cmp"
	"slices"
	"time"

	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/radio"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// TakeSignal takes the strength of a vehicle's frame, which came from a distance.
func (l *Learner) TakeSignal(from *table.Vehicle, distance unit.Metres, signal unit.DBm) {
	weak := from.Near != nil && from.Near.Link.Path.Hear(signal) < l.weakest
	if from.Sight == 0 && !weak { // the law is that of open ground
		l.pathLoss.Add(distance, signal)
	}
}

// TakeFrame counts a data frame from a near vehicle. here is the node's position.
func (l *Learner) TakeFrame(from *table.Vehicle, at unit.Instant, here motion.Vec, signal unit.DBm) {
	from.Near.Link.Meter.Hear(at)
	l.TakeSignal(from, unit.Metres(from.Reported.PosAt(at).Sub(here).Len()), signal)
}

// Undiminished says whether a signal is as strong as open ground leaves it, or of unknown strength.
func (l *Learner) Undiminished(distance unit.Metres, signal unit.DBm) bool {
	// Nearer than the law was fitted, go by free space.
	fitted := max(distance, l.requirement.Range*radio.MinFitDistance)
	gain := unit.Milliwatts(fitted / max(distance, 1))
	return signal == 0 || signal.Milliwatts()*clearFade > l.channel.Law.Power(fitted)*gain*gain
}

// TakeRecord measures the link from a near vehicle, by the count in its new record. here is
// where the node was when that was made, and walled says that a wall is thought to be in between.
func (l *Learner) TakeRecord(from *table.Vehicle, here motion.Vec, walled, settled bool) {
	from.Near.Link.Path.Believe(walled, l.weakest)
	offset := from.Reported.Pos.Sub(here)
	if evidence, ok := from.Near.Link.Mark((from.Made - unit.Slot(from.CountLag)).Start(l.cal.Slot), offset, &from.Record, l.options.LinkMemory); ok && settled && l.alike(from) {
		evidence.Expected *= l.lossFactor(from, offset)
		l.pools.Add(evidence)
	}
}

// TakeFeedback keeps what a vehicle's beacon says as our receiver. own is our address.
func (l *Learner) TakeFeedback(from *table.Vehicle, s *wire.Sections, own [6]byte) {
	if from.Near == nil {
		return
	}
	var feedback link.Feedback
	for b := range slices.Chunk(s.Evidence, wire.EvidenceBytes) {
		if e := wire.ParseEvidence(b); e.Requirement == l.requirement {
			feedback.Evidence = l.capped(e)
		}
	}
	for b := range slices.Chunk(s.Requests, wire.RequestBytes) {
		if r := wire.ParseRequest(b); r.Sender == own {
			feedback.Request = r.Radius
		}
	}
	from.Near.Feedback = feedback
}

// capped keeps one neighbour's evidence from outweighing all the others'.
func (l *Learner) capped(e wire.Evidence) wire.Evidence {
	if e.Expected > maxExpected {
		e.Lost, e.Expected = e.Lost*maxExpected/e.Expected, maxExpected
	}
	e.Lost = min(e.Lost, 10*e.Expected+2)
	e.Radius = min(max(e.Radius, l.requirement.Range), l.maxRadius())
	return e
}

// lossFactor scales the losses that are expected of the link from a sender at
// the given offset. It is 1 under the paper's election, and under open access.
func (l *Learner) lossFactor(sender *table.Vehicle, offset motion.Vec) float64 {
	switch {
	case sender.ONAMA || l.open || !l.options.EdgeEvidence:
		return 1
	case l.sheltered(sender, offset):
		return shelteredLoss * l.edges.LossFactor()
	}
	return l.edges.LossFactor()
}

// sheltered says whether a sender silences all that could disturb us. Where the
// traffic ends, half of the links are like that. Their good delivery must not
// shrink the radius of the links that point into the traffic.
func (l *Learner) sheltered(sender *table.Vehicle, offset motion.Vec) bool {
	radius := sender.Region.Radius
	first, _ := slices.BinarySearchFunc(l.neighbours, radius/2, func(v *table.Vehicle, d unit.Metres) int { return cmp.Compare(v.Way(), d) })
	for _, v := range l.neighbours[first:] {
		if v.Way() > shelterRadii*radius {
			break
		}
		if !sender.Region.Contains(v.Offset.Sub(offset)) {
			return false
		}
	}
	return true
}

// sumLinks returns the losses on all unobstructed links into the node, and those that their targets allow.
func (l *Learner) sumLinks() (sum wire.Evidence) {
	for _, v := range l.neighbours {
		if v.Near != nil && v.Way() < v.Requirement.Range {
			t := v.Near.Link.History.Tally(v.Requirement.Target)
			sum.Lost += float64(t.Sent - t.Received - t.Blocked)
			sum.Expected += float64(t.Sent) * (1 - v.Requirement.Target)
		}
	}
	return sum
}

func (l *Learner) countEdgeLinks(interval time.Duration) {
	l.edges.Round(interval)
	for _, v := range l.neighbours {
		if v.Way() < v.Requirement.Range {
			l.edges.Add(link.EncounterOf(v.Offset, v.RelVel, v.Requirement.Range), l.cal.PerSecond(len(v.Claims)))
		}
	}
}
