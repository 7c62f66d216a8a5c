// Record prints a release's beacons, for TestBeaconsAreStillRead. Two cars drive
// east and exchange frames. A parked listener receives only the first one's beacons,
// and so knows the second from relayed records.
package main

import (
	"encoding/json"
	"log"
	"os"
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

type beacon struct {
	Slot    unit.Slot
	At      unit.Instant
	From    cps.Address
	Payload []byte
}

type recording struct {
	Name        string
	Election    cps.Election
	Key         []byte
	Listener    cps.Position
	First, Last unit.Slot
	Beacons     []beacon
	Neighbors   []cps.Neighbor
}

func main() {
	for _, election := range []cps.Election{cps.Claims, cps.ONAMA} {
		record(recording{Name: string(election) + " plain", Election: election})
		record(recording{Name: string(election) + " sealed", Election: election, Key: []byte("an example, not a key")})
	}
}

func record(rec recording) {
	const (
		speed           = 10      // m/s
		metresPerDegree = 82_400. // of longitude, at this latitude
	)
	cfg := cps.DefaultConfig()
	cfg.Election = rec.Election
	addresses := [3]cps.Address{{2, 0, 0, 0, 0, 1}, {2, 0, 0, 0, 0, 2}, {2, 0, 0, 0, 0, 0xff}}
	var nodes [3]*cps.Node
	for i := range nodes {
		var err error
		cfg.Address, cfg.Seed = addresses[i], uint64(i)
		nodes[i], err = cps.NewNode(cfg)
		check(err)
		if rec.Key != nil {
			check(nodes[i].SetKeys([][]byte{rec.Key}))
		}
	}
	listener := nodes[2]
	rec.Listener = cps.Position{Lat: 42.357, Lon: -83.07}
	rec.First = unit.InstantOf(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)).Slot(cfg.Slot)
	rec.Last = rec.First + 4000
	var queued [2]bool
	for slot := rec.First; slot <= rec.Last; slot++ {
		now := slot.Start(cfg.Slot)
		if slot%40 == 0 {
			listener.Locate(cps.Fix{At: now, Position: rec.Listener, HasSpeed: true})
		}
		listener.Advance(slot)
		for i, node := range nodes[:2] {
			if slot%40 == 0 {
				east := float64(80*i-40) + speed*float64(slot-rec.First)*cfg.Slot.Seconds()
				at := cps.Position{Lat: rec.Listener.Lat + 0.0002, Lon: rec.Listener.Lon + unit.Degrees(east/metresPerDegree)}
				node.Locate(cps.Fix{At: now, Position: at, Speed: speed, Track: 90, HasSpeed: true, HasTrack: true})
				node.Offered(now, 1500)
				queued[i] = true
			}
			if b, ok := node.Advance(slot); ok {
				r := cps.Reception{At: now.Add(b.Offset + 500*time.Microsecond), From: addresses[i]}
				check(nodes[1-i].Hear(r, b.Payload))
				if i == 0 {
					check(listener.Hear(r, b.Payload))
					rec.Beacons = append(rec.Beacons, beacon{slot, r.At, r.From, append([]byte(nil), b.Payload...)})
				}
			}
			if queued[i] && node.Holds() {
				queued[i] = false
				node.Sent(1)
				nodes[1-i].Received(cps.Reception{At: now.Add(2200 * time.Microsecond), From: addresses[i]})
			}
		}
	}
	rec.Neighbors = listener.Neighbors()
	check(json.NewEncoder(os.Stdout).Encode(rec))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
