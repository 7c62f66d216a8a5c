package radius

import (
	"time"

	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// SenderRegion makes r the node's sender region, as of the last round. It must
// last for the given beacon interval.
func (l *Learner) SenderRegion(r *region.Region, interval time.Duration) {
	var ahead float64 // seconds
	if l.options.TransientLinks {
		ahead = (interval + foresight).Seconds()
	}
	r.Reset(l.radius)
	l.discs, l.positions, l.receivers = l.discs[:0], l.positions[:0], 0
	for _, v := range l.neighbours {
		l.positions = append(l.positions, v.Offset)
		if !v.Misplaced && v.Way() < l.requirement.Range {
			l.receivers++
		}
	}
	for _, v := range l.neighbours {
		if !v.Misplaced {
			l.addReceiver(v, ahead)
		}
	}
	// Two cards that sense each other cannot share a slot: one would wait, and
	// then send in the next slot, which is somebody else's.
	snr := unit.Milliwatts(senseSNR * min(1, (1-l.requirement.Target)/usualLoss))
	if sensed := min(l.channel.Law.Distance(l.channel.Model.Noise*snr), l.maxRadius()); sensed > l.radius {
		r.Add(region.Disc{Radius: sensed})
	}
	if l.options.SetCover {
		l.cover.Cover(r, l.discs, l.positions, wire.MaxDiscs)
		return
	}
	// A beacon has no room for every receiver's disc, so send one that holds them all.
	var reach unit.Metres
	for _, d := range l.discs {
		reach = max(reach, d.Reach())
	}
	r.Add(region.Disc{Radius: reach})
}

// addReceiver adds the discs of a vehicle that is in range and in sight within so many
// seconds. A link is longest at the start or the end of that time, so it gets a
// disc at each.
func (l *Learner) addReceiver(v *table.Vehicle, ahead float64) {
	full := l.requirement.Range
	from, to := region.Within(v.Offset, v.RelVel, full)
	if from > ahead || v.Sight > ahead {
		return
	}
	widening := unit.Metres(1)
	if l.options.EdgeRadii {
		widening = link.EncounterOf(v.Offset, v.RelVel, full).Widening(l.receivers)
	}
	ends := [2]motion.Vec{v.Offset.Add(v.RelVel.Scale(from)), v.Offset.Add(v.RelVel.Scale(min(to, ahead)))}
	for i, centre := range ends {
		if i > 0 && centre == ends[0] {
			break
		}
		length := unit.Metres(centre.Len())
		radius, _ := l.linkRadius(v, length/full)
		radius = min(widening*radius, max(radius, l.maxRadius()))
		if v.Near != nil {
			radius = max(radius, min(v.Near.Feedback.Request, maxOwn*l.radius, l.maxRadius()))
		}
		if length+radius > l.radius { // otherwise the disc around the node holds it
			l.discs = append(l.discs, region.Disc{Centre: centre, Radius: radius})
		}
	}
}
