package sim

import (
	"time"

	"cpsd/internal/phy/world"
)

// A sieve passes a share of each of a vehicle's streams. It holds, for each, the part of
// a frame that it owes.
type sieve []float64

// passes picks evenly spaced frames, which keeps the news freshest, from a random start.
func (s *sieve) passes(stream uint32, share float64, start func(stream int) float64) bool {
	if share == 1 {
		return true
	}
	for len(*s) <= int(stream) {
		*s = append(*s, start(len(*s)))
	}
	owed := &(*s)[stream]
	if *owed += share; *owed < 1 {
		return false
	}
	*owed--
	return true
}

// makes says whether a vehicle's application makes the next frame of a stream, under LoadAt.
func (r *run) makes(v *world.Vehicle, stream uint32) bool {
	return r.members[v.Index].made.passes(stream, r.loadShare(r.world.Now()), r.sieveStart(v, "load share"))
}

// sends says whether it passes that frame to the MAC, under SendShare.
func (r *run) sends(v *world.Vehicle, stream uint32) bool {
	return r.members[v.Index].sent.passes(stream, r.SendShare, r.sieveStart(v, "send share"))
}

func (r *run) sieveStart(v *world.Vehicle, purpose string) func(stream int) float64 {
	return func(stream int) float64 { return world.Rand(r.Seed+uint64(stream), purpose, v.Serial).Float64() }
}

// loadShare is the value of the latest of LoadAt that has come, or 1.
func (m *Messages) loadShare(now time.Duration) float64 {
	latest := Change{Value: 1}
	for _, c := range m.LoadAt {
		if c.At <= now && c.At >= latest.At {
			latest = c
		}
	}
	return latest.Value
}
