package probe

import (
	"slices"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/mac"
	"cpsd/internal/sim/score"
)

// A sampleSet is a set of sampled nodes, with a bit for each.
type sampleSet uint64

// An Inspector is an air.Listener that compares what nodes report with the
// simulator's true state.
type Inspector struct {
	world *world.World
	gnss  *mac.GNSS

	nodes     world.Table[*node]
	byAddress map[cps.Address]*node
	sample    []*node
	// bits holds each sampled node's bit, and taken all that are in use.
	bits  world.Table[sampleSet]
	taken sampleSet

	radius, reach, known, conflicts, saving score.Histogram
	ownError, nearError, neighborError      score.Histogram
	inspections, silent, following          float64
	walls, wrongMap                         float64
	reportCounts                            reportCounts
	access, recentAccess                    accessCounts
	series                                  []Interval
	clocks                                  *clockCounts // nil unless they are watched
}

type node struct {
	*mac.Core
	sent history
	// open says that it sent at once at the last look.
	open bool
	// joined is when it entered the road, and sending says that it has sent data.
	joined  time.Duration
	sending bool
}

// NewInspector returns an inspector for a world that has yet to run.
func NewInspector(w *world.World, gnss *mac.GNSS, warmup, interval time.Duration) *Inspector {
	in := &Inspector{world: w, gnss: gnss, byAddress: map[cps.Address]*node{}}
	w.Every(warmup, time.Second, in.inspect)
	w.Every(accessPeriod/2, accessPeriod, func() bool { return in.lookAtAccess(w.Now() >= warmup) })
	w.Every(interval, interval, in.addInterval)
	return in
}

// Join adds a node, and draws whether it is in the sample.
func (in *Inspector) Join(c *mac.Core) {
	s := &node{Core: c, open: c.Node.Open(), joined: in.world.Now()}
	in.nodes.Set(c.Vehicle, s)
	in.bits.Set(c.Vehicle, 0)
	in.byAddress[mac.Address(c.Vehicle)] = s
	if len(in.sample) < sampleSize && world.Mix64(c.Vehicle.Serial)%uint64(len(in.world.Vehicles())) < sampleSize {
		lowestFree := ^in.taken & (in.taken + 1)
		in.bits.Set(c.Vehicle, lowestFree)
		in.sample, in.taken = append(in.sample, s), in.taken|lowestFree
	}
}

// Leave forgets a vehicle.
func (in *Inspector) Leave(v *world.Vehicle) {
	if s := in.nodes.Get(v); s != nil {
		in.taken &^= in.bits[v.Index]
		in.nodes[v.Index], in.bits[v.Index] = nil, 0
		delete(in.byAddress, mac.Address(v))
		in.sample = slices.DeleteFunc(in.sample, func(o *node) bool { return o == s })
	}
}

func (in *Inspector) inspect() bool {
	for _, s := range in.sample {
		status := s.Node.Status()
		in.inspections++
		if status.Sending == cps.SendingFollowing {
			in.following++
		}
		if status.Walls != cps.WallsNone {
			in.walls++
		}
		if status.WrongMap {
			in.wrongMap++
		}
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
		in.checkBound(s, status.SlotTime.Bound, neighbors)
		in.checkLinks(s)
	}
	return true
}

func (in *Inspector) checkTracks(s *node, believed world.Point, neighbors []cps.Neighbor) {
	now := s.Planned() // the node reports as of then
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

func (in *Inspector) addInterval() bool {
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
		in.recentAccess.slotsShare(),
	})
	in.recentAccess = accessCounts{}
	return true
}

// Close returns what was found.
func (in *Inspector) Close() *Core {
	in.addInterval()
	return &Core{
		RadiusM: in.radius.Distribution(), ReachM: in.reach.Distribution(),
		Known: in.known.Distribution(), Conflicts: in.conflicts.Distribution(),
		SetCoverSaving: in.saving.Distribution(), OwnErrorM: in.ownError.Distribution(),
		NearErrorM: in.nearError.Distribution(), NeighborErrorM: in.neighborError.Distribution(),
		SilentShare: score.Ratio(in.silent, in.inspections), Honesty: in.reportCounts.honesty(), Series: in.series,
		Clocks: in.clocks.close(), WallsShare: score.Ratio(in.walls, in.inspections), WrongMapShare: score.Ratio(in.wrongMap, in.inspections),
		SlotsShare: in.access.slotsShare(), FollowingShare: score.Ratio(in.following, in.inspections), SwitchesPerMinute: in.access.switchesPerMinute(),
	}
}
