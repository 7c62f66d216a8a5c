package daemon

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/tdma"
	"cpsd/unit"
)

// The jam: vehicles crawl on six lanes, and each offers a frame ten times a
// second. All within radioRange receive every frame, which is the most work.
const (
	jamVehicles             = 440
	jamLanes                = 6
	jamSpacing  unit.Metres = 17
	jamSpeed                = unit.MetresPerSecond(2)
	radioRange  unit.Metres = 250
	jamWarmUp               = 20 * time.Second
	jamMeasured             = 20 * time.Second
)

// A jamLoad is what the vehicles of a jam offer, and how they send it.
type jamLoad struct {
	access cps.Access
	// sizes are the payloads, in bytes, which a vehicle goes through in turn.
	sizes []int
}

var (
	// paperLoad is sent in whole slots, as by the first release.
	paperLoad = jamLoad{sizes: []int{1500}}
	bsmLoad   = jamLoad{cps.AccessNeeded, []int{300, 190, 190, 190, 190}}
)

func (l jamLoad) size(frame int) int { return l.sizes[frame%len(l.sizes)] }

// An arrival is a frame, and when it reaches the middle of the jam.
type arrival struct {
	at    unit.Instant
	frame []byte
}

// recordJam runs the jam's own cores from a time on, and returns what its middle receives.
func recordJam(t testing.TB, vehicles int, load jamLoad, start unit.Instant, length time.Duration) (tape []arrival) {
	t.Helper()
	const metresPerDegree = 111_200
	cfg := cps.DefaultConfig()
	cfg.Access = load.access
	timing := tdma.Timing{Slot: cfg.Slot, Width: cfg.Width, Rate: cfg.Rate}
	noise := rand.New(rand.NewPCG(1, 1))
	nodes := make([]*cps.Node, vehicles)
	address := func(i int) cps.Address { return cps.Address{2, 1, 0, 0, byte(i >> 8), byte(i)} }
	ahead := func(i int) unit.Metres { return unit.Metres(i-vehicles/2) * jamSpacing / jamLanes }
	for i := range nodes {
		cfg.Address, cfg.Seed = address(i), uint64(i+1)
		var err error
		if nodes[i], err = cps.NewNode(cfg); err != nil {
			t.Fatal(err)
		}
	}
	reach := int(math.Floor(float64(radioRange * jamLanes / jamSpacing)))
	send := func(i int, at unit.Instant, frame []byte) {
		r := cps.Reception{At: at.Add(timing.Access() + timing.Airtime(len(frame)-ether.HeaderBytes)), From: address(i), Signal: -70}
		for j := max(i-reach, 0); j < min(i+reach, vehicles); j++ {
			if j != i && ether.IsBeacon(frame) {
				_ = nodes[j].Hear(r, frame[ether.HeaderBytes:]) // early ones come before a first fix
			} else if j != i {
				nodes[j].Received(r)
			}
		}
		if math.Abs(float64(ahead(i))) < float64(radioRange) {
			tape = append(tape, arrival{r.At, frame})
		}
	}
	waiting := make([]int, vehicles) // the size of each one's unsent frame
	period := unit.Slot(100 * time.Millisecond / cfg.Slot)
	for slot := start.Slot(cfg.Slot); slot < start.Add(length).Slot(cfg.Slot); slot++ {
		now := slot.Start(cfg.Slot)
		for i, n := range nodes {
			if slot%period == unit.Slot(i)%period {
				north := float64(ahead(i)) + float64(jamSpeed)*now.Sub(start).Seconds() + 3*noise.NormFloat64()
				east := 3.5*float64(i%jamLanes) + 3*noise.NormFloat64()
				position := cps.Position{Lat: unit.Degrees(48 + north/metresPerDegree), Lon: unit.Degrees(11 + 1.5*east/metresPerDegree)}
				n.Locate(cps.Fix{At: now, Position: position, Speed: jamSpeed, HasSpeed: true, HasTrack: true})
				waiting[i] = load.size(int(slot/period) + i)
				n.Offered(now, waiting[i])
			}
			if beacon, ok := n.Advance(slot); ok {
				send(i, now.Add(beacon.Offset), ether.AppendBeacon(nil, address(i), beacon.Payload))
			}
			if waiting[i] == 0 {
				continue
			}
			if grant, ok := n.Grant(); ok || n.Open() {
				n.Sent(1)
				send(i, now.Add(grant.Start), geoFrame(ether.Broadcast, address(i), waiting[i]))
				waiting[i] = 0
			}
		}
	}
	return inOrder(tape)
}

func inOrder(tape []arrival) []arrival {
	slices.SortStableFunc(tape, func(a, b arrival) int { return cmp.Compare(a.at, b.at) })
	return tape
}
