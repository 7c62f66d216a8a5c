package radius

import (
	"cmp"
	"slices"
	"time"

	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// TakeSignal takes the strength of a frame that came from a distance.
func (l *Learner) TakeSignal(distance unit.Metres, signal unit.DBm) { l.pathLoss.Add(distance, signal) }

// TakeFrame counts a data frame from a near vehicle. here is the node's position.
func (l *Learner) TakeFrame(from *table.Vehicle, at unit.Instant, here motion.Vec, signal unit.DBm) {
	from.Near.Link.Meter.Hear(at)
	l.TakeSignal(unit.Metres(from.Reported.PosAt(at).Sub(here).Len()), signal)
}

// TakeRecord measures the link from a near vehicle, by the count in its new
// record. here is where the node was when that was made.
func (l *Learner) TakeRecord(from *table.Vehicle, here motion.Vec, settled bool) {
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
	first, _ := slices.BinarySearchFunc(l.neighbours, radius/2, func(v *table.Vehicle, d unit.Metres) int { return cmp.Compare(v.Distance, d) })
	for _, v := range l.neighbours[first:] {
		if v.Distance > shelterRadii*radius {
			break
		}
		if !sender.Region.Contains(v.Offset.Sub(offset)) {
			return false
		}
	}
	return true
}

func (l *Learner) countEdgeLinks(interval time.Duration) {
	l.edges.Round(interval)
	for _, v := range l.neighbours {
		if v.Distance < v.Requirement.Range {
			l.edges.Add(link.EncounterOf(v.Offset, v.RelVel, v.Requirement.Range), l.cal.PerSecond(len(v.Claims)))
		}
	}
}
