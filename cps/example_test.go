package cps_test

import (
	"fmt"
	"log"
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

// Two parked cars, 111 m apart, each offer ten frames a second. The loop is
// their clock, receivers and radios.
func Example() {
	cfg := cps.DefaultConfig()
	addresses := [2]cps.Address{{2, 0, 0, 0, 0, 1}, {2, 0, 0, 0, 0, 2}}
	places := [2]cps.Position{{Lat: 42.357, Lon: -83.07}, {Lat: 42.358, Lon: -83.07}}
	var (
		nodes  [2]*cps.Node
		queued [2]bool
		err    error
	)
	for i := range nodes {
		cfg.Address, cfg.Seed = addresses[i], uint64(i) // a daemon draws its seed at random
		if nodes[i], err = cps.NewNode(cfg); err != nil {
			log.Fatal(err)
		}
	}

	first := unit.InstantOf(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)).Slot(cfg.Slot)
	for slot := first; slot < first+4000; slot++ {
		now := slot.Start(cfg.Slot)
		for i, node := range nodes {
			if slot%40 == 0 {
				node.Locate(cps.Fix{At: now, Position: places[i], HasSpeed: true})
				node.Offered(now, 1500)
				queued[i] = true
			}
			other := nodes[1-i]
			if beacon, ok := node.Advance(slot); ok {
				end := now.Add(beacon.Offset + 500*time.Microsecond)
				if err := other.Hear(cps.Reception{At: end, From: addresses[i]}, beacon.Payload); err != nil {
					log.Fatal(err)
				}
			}
			if queued[i] && node.Holds() {
				queued[i] = false
				node.Sent(1)
				other.Received(cps.Reception{At: now.Add(2200 * time.Microsecond), From: addresses[i]})
			}
		}
	}

	for _, link := range nodes[0].Links() {
		fmt.Printf("from %v, %.0f m away: the target of %v is %s\n", link.From, link.Distance, link.Target, link.Verdict)
	}
	// Output: from 02:00:00:00:00:02, 111 m away: the target of 0.9 is met
}
