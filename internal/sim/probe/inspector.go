package probe

import (
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/mac"
	"cpsd/internal/sim/score"
)

// Up to this many nodes are inspected. Listing the tables of all would take as
// long as the run.
const sampleSize = 64

// seats is a set of the places in the sample, a bit for each.
type seats uint64

// An Inspector is an air.Listener that compares nodes' beliefs with the truth.
type Inspector struct {
	world *world.World
	gnss  *mac.GNSS

	subjects  world.Table[*subject]
	byAddress map[cps.Address]*subject
	sample    []*subject
	// seats holds each vehicle's one seat, or none.
	seats world.Table[seats]
	taken seats

	radius, reach, known, conflicts, saving score.Histogram
	ownError, nearError, neighborError      score.Histogram
	looks, silent                           float64
	audit                                   audit
	series                                  []Interval
}

type subject struct {
	*mac.Core
	sent history
}

// NewInspector returns an inspector for a world that has yet to run.
func NewInspector(w *world.World, gnss *mac.GNSS, warmup, interval time.Duration) *Inspector {
	in := &Inspector{world: w, gnss: gnss, byAddress: map[cps.Address]*subject{}}
	w.Every(warmup, time.Second, in.inspect)
	w.Every(interval, interval, in.follow)
	return in
}

// Join takes note of a node.
func (in *Inspector) Join(c *mac.Core) {
	s := &subject{Core: c}
	in.subjects.Set(c.Vehicle, s)
	in.seats.Set(c.Vehicle, 0)
	in.byAddress[mac.Address(c.Vehicle)] = s
	if len(in.sample) < sampleSize && world.Mix64(c.Vehicle.Serial)%uint64(len(in.world.Vehicles())) < sampleSize {
		lowestFree := ^in.taken & (in.taken + 1)
		in.seats.Set(c.Vehicle, lowestFree)
		in.sample, in.taken = append(in.sample, s), in.taken|lowestFree
	}
}

// Leave forgets a vehicle.
func (in *Inspector) Leave(v *world.Vehicle) {
	if s := in.subject(v); s != nil {
		in.taken &^= in.seats[v.Index]
		in.subjects[v.Index], in.seats[v.Index] = nil, 0
		delete(in.byAddress, mac.Address(v))
		in.sample = slices.DeleteFunc(in.sample, func(o *subject) bool { return o == s })
	}
}

func (in *Inspector) subject(v *world.Vehicle) *subject {
	if v.Gone || v.Index >= len(in.subjects) {
		return nil
	}
	return in.subjects[v.Index]
}

func (in *Inspector) inspect() bool {
	for _, s := range in.sample {
		status := s.Node.Status()
		in.looks++
		if status.Silence != cps.NotSilent {
			in.silent++
			continue
		}
		in.radius.Add(float64(status.Radius))
		in.reach.Add(float64(status.Reach))
		in.known.Add(float64(status.Known))
		in.conflicts.Add(float64(status.Conflicts))
		if status.Receivers > 0 {
			in.saving.Add(1 - float64(status.Signalled)/float64(status.Receivers))
		}
		neighbors := s.Node.Neighbors()
		in.checkTracks(s, in.gnss.Point(status.Position), neighbors)
		in.checkLinks(s, neighbors)
	}
	return true
}

func (in *Inspector) checkTracks(s *subject, believed world.Point, neighbors []cps.Neighbor) {
	now := in.world.Now()
	own := s.Vehicle.At(now)
	in.ownError.Add(float64(own.Distance(believed)))
	for _, n := range neighbors {
		other := in.byAddress[n.Address]
		if other == nil {
			continue
		}
		at := other.Vehicle.At(now)
		miss := float64(at.Distance(world.Point{X: believed.X + n.Offset.East, Y: believed.Y + n.Offset.North}))
		in.neighborError.Add(miss)
		if own.Distance(at) < s.Requirement.Range {
			in.nearError.Add(miss)
		}
	}
}

func (in *Inspector) follow() bool {
	var sum Interval
	for _, s := range in.sample {
		status := s.Node.Status()
		sum.RadiusM += float64(status.Radius)
		sum.ReachM += float64(status.Reach)
		sum.Known += float64(status.Known)
		sum.Conflicts += float64(status.Conflicts)
		if status.Silence != cps.NotSilent {
			sum.SilentShare++
		}
	}
	mean := func(total float64) float64 { return score.Ratio(total, float64(len(in.sample))) }
	in.series = append(in.series, Interval{
		in.world.Now().Seconds(), mean(sum.RadiusM), mean(sum.ReachM), mean(sum.Known), mean(sum.Conflicts), mean(sum.SilentShare),
	})
	return true
}

// Close returns what was found.
func (in *Inspector) Close() *Core {
	in.follow()
	return &Core{
		RadiusM: in.radius.Distribution(), ReachM: in.reach.Distribution(),
		Known: in.known.Distribution(), Conflicts: in.conflicts.Distribution(),
		SetCoverSaving: in.saving.Distribution(), OwnErrorM: in.ownError.Distribution(),
		NearErrorM: in.nearError.Distribution(), NeighborErrorM: in.neighborError.Distribution(),
		SilentShare: score.Ratio(in.silent, in.looks), Honesty: in.audit.honesty(), Series: in.series,
	}
}
